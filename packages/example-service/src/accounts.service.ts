import { BadRequestException, Injectable, NotFoundException } from '@nestjs/common';
import { Decimal, EntityManager, fromPlain, Transactional } from 'dormouse-orm';
import { Account, type Bank } from './entities';

export interface Search {
  owner?: string;
  minBalance?: string;
  /** An attribute, with a minus sign before it for descending order. */
  sort?: string;
  size: number;
  /** The `next` of the previous page. */
  after?: string;
}

const SORTABLE = ['id', 'owner', 'balance'] as const;

function amountOf(text: string): Decimal {
  if (!/^\d{1,12}(\.\d\d?)?$/.test(text)) throw new BadRequestException('minBalance must be an amount');
  return new Decimal(String(text));
}

@Injectable()
export class AccountsService {
  constructor(private readonly em: EntityManager<Bank>) {}

  async search({ owner, minBalance, sort = 'id', size, after }: Search): Promise<object> {
    const attribute = SORTABLE.find((name) => sort === name || sort === `-${name}`);
    if (!attribute) throw new BadRequestException(`sort must be one of ${SORTABLE.join(', ')}`);

    const query = this.em.getCriteriaBuilder().createQuery(Account);
    const account = query.from(Account);
    const conditions = [];
    if (owner !== undefined) conditions.push(account.get('owner').contains(owner));
    if (minBalance !== undefined) conditions.push(account.get('balance').ge(amountOf(minBalance)));
    query
      .where(...conditions)
      .orderBy(sort === attribute ? account.get(attribute).asc() : account.get(attribute).desc());
    return this.em.createQuery(query).getKeyedResultList({ size, after });
  }

  async get(id: number): Promise<Account> {
    const account = await this.em.find(Account, id);
    if (!account) throw new NotFoundException(`There is no account ${id}`);
    return account;
  }

  async totals(): Promise<object> {
    const query = this.em.createQuery('SELECT COUNT(a), COALESCE(SUM(a.balance), 0) FROM Account a');
    const [accounts, balance] = await query.getSingleResult();
    return { accounts, balance: balance.toFixed(2) };
  }

  @Transactional()
  async open(body: unknown): Promise<Account> {
    const account = fromPlain(Account, body, { attributes: ['owner', 'email', 'balance'] });
    this.em.persist(account);
    return account;
  }

  /** Changes what the body names, provided that the account is still at the version that the client saw. */
  @Transactional()
  async edit(id: number, body: unknown): Promise<Account> {
    const changes = fromPlain(Account, body, { attributes: ['version', 'owner', 'email'] });
    if (changes.version == null) throw new BadRequestException('version is required');
    changes.id = (await this.get(id)).id;
    return this.em.merge(changes);
  }
}
