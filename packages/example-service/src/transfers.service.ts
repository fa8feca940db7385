import { BadRequestException, Injectable, NotFoundException, UnprocessableEntityException } from '@nestjs/common';
import { EntityManager, fromPlain, LockModeType, Transactional } from 'dormouse-orm';
import { Transfer, type Bank } from './entities';

@Injectable()
export class TransfersService {
  constructor(private readonly em: EntityManager<Bank>) {}

  /** Both balances and the record of the transfer are stored, or none of them. */
  @Transactional()
  async make(body: unknown): Promise<Transfer> {
    const transfer = fromPlain(Transfer, body, { attributes: ['from', 'to', 'amount'] });
    if (!transfer.from || !transfer.to || !transfer.amount) {
      throw new BadRequestException('from, to and amount are required');
    }
    const ids = [transfer.from.id, transfer.to.id];
    if (ids[0] === ids[1]) throw new BadRequestException('from and to must differ');

    // Every transfer locks in the order of the ids, so no two can wait for each other.
    const accounts = await this.em
      .createQuery('SELECT a FROM Account a WHERE a.id IN :ids ORDER BY a.id')
      .setParameter('ids', ids)
      .setLockMode(LockModeType.PESSIMISTIC_WRITE)
      .getResultList();
    const [from, to] = ids.map((id) => accounts.find((account) => account.id === id));
    if (!from || !to) throw new NotFoundException('There is no such account');
    if (from.balance.lessThan(transfer.amount)) throw new UnprocessableEntityException('The balance is too low');

    from.balance = from.balance.minus(transfer.amount);
    to.balance = to.balance.plus(transfer.amount);
    this.em.persist(transfer);
    return transfer;
  }
}
