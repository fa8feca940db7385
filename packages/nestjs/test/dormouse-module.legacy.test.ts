import { ClassSerializerInterceptor, Controller, Get, Injectable, Module, Post } from '@nestjs/common';
import { SerializeOptions, UseInterceptors } from '@nestjs/common';
import type {
  DynamicModule,
  INestApplication,
  MiddlewareConsumer,
  OnModuleDestroy,
  OnModuleInit,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Exclude, Expose } from 'class-transformer';
import { Column, Decimal, Entity, EntityManager, EntityManagerFactory, FetchType, Id } from 'dormouse-orm';
import { Collection, ManyToOne, OneToMany, Transactional, type Ref } from 'dormouse-orm';
import { DormouseModule } from 'dormouse-orm/nestjs';

@Entity()
class Team {
  @Id() @Column({ type: 'bigint' }) id = 2n ** 60n;
  @Column({ type: 'decimal', precision: 10, scale: 2 }) budget = new Decimal('10.25');
  @Exclude() @Column() password = 'hunter2';
  @Expose({ groups: ['staff'] }) @Column() phone = '555';
  @OneToMany(() => Player, { mappedBy: 'team' }) players = new Collection<Player>(this);
}

@Entity()
class Player {
  @Id() @Column({ type: 'integer' }) id = 1;
  @ManyToOne(() => Team, { fetch: FetchType.LAZY }) team: Ref<Team> | null = null;
}

const options = { url: 'sqlite::memory:', entities: { Team, Player }, schema: 'create' } as const;
const teamId = String(2n ** 60n);

@Injectable()
class League implements OnModuleInit, OnModuleDestroy {
  playersAtShutdown: number | undefined;

  constructor(readonly em: EntityManager<typeof options>) {}

  @Transactional()
  async onModuleInit() {
    const [team, player] = [new Team(), new Player()];
    team.players.add(player);
    this.em.persist(team);
    this.em.persist(player);
  }

  @Transactional()
  async onModuleDestroy() {
    this.playersAtShutdown = await this.em.createQuery('SELECT COUNT(p) FROM Player p').getSingleResult();
  }

  @Transactional()
  async signAndFail() {
    this.em.persist(Object.assign(new Player(), { id: 2 }));
    await this.em.flush();
    throw new Error('no luck');
  }
}

@Controller()
@UseInterceptors(ClassSerializerInterceptor)
class LeagueController {
  constructor(private readonly league: League) {}

  @Get()
  players() {
    return this.league.em.createQuery('SELECT p FROM Player p').getResultList();
  }

  @Get('team')
  @SerializeOptions({ groups: ['staff'] })
  async team() {
    return { team: await this.league.em.createQuery('SELECT t FROM Team t JOIN FETCH t.players').getSingleResult() };
  }

  @Post('fail')
  fail() {
    return this.league.signAndFail();
  }
}

let seenByMiddleware: Player[];

// It does not import DormouseModule, which is global.
@Module({ controllers: [LeagueController], providers: [League] })
class LeagueModule {
  constructor(private readonly em: EntityManager) {}

  configure(consumer: MiddlewareConsumer) {
    const remember = async (_: unknown, __: unknown, next: () => void) => {
      seenByMiddleware.push(await this.em.get(Player, 1));
      next();
    };
    consumer.apply(remember).forRoutes(LeagueController);
  }
}

@Module({ providers: [{ provide: 'URL', useValue: 'sqlite::memory:' }], exports: ['URL'] })
class SettingsModule {}

function rootWith(dormouse: DynamicModule) {
  @Module({ imports: [LeagueModule, dormouse] })
  class Root {}
  return Root;
}

const modules = {
  forRoot: () => DormouseModule.forRoot(options),
  forRootAsync: () =>
    DormouseModule.forRootAsync({
      imports: [SettingsModule],
      inject: ['URL'],
      useFactory: async (url: string) => ({ ...options, url }),
    }),
};

describe.each(['forRoot', 'forRootAsync'] as const)('an application with %s', (name) => {
  let app: INestApplication;
  let url: string;
  const get = async (path = '') => (await fetch(url + path)).json();

  beforeAll(async () => {
    app = await NestFactory.create(rootWith(modules[name]()), { logger: false, abortOnError: false });
    await app.setGlobalPrefix('api').listen(0, '127.0.0.1');
    url = `${await app.getUrl()}/api`;
  });
  beforeEach(() => (seenByMiddleware = []));
  afterAll(() => app.close());

  test('each request has a context of its own, from the first middleware on', async () => {
    await Promise.all([get('/team'), get('/team'), get('/team')]);
    expect(new Set(seenByMiddleware).size).toBe(3);
    await expect(async () => app.get(EntityManager).find(Player, 1)).rejects.toThrow(/context/);
  });

  test('ClassSerializerInterceptor writes entities', async () => {
    expect(await get()).toEqual([{ id: 1, team: teamId }]);
    expect(await get('/team')).toEqual({
      team: { id: teamId, budget: '10.25', phone: '555', players: [{ id: 1, team: teamId }] },
    });
  });

  test('a @Transactional method that throws stores nothing', async () => {
    expect((await fetch(`${url}/fail`, { method: 'POST' })).status).toBe(500);
    expect(await get()).toHaveLength(1);
  });
});

test('the factory closes with the application, after the providers that use it', async () => {
  const app = await NestFactory.createApplicationContext(rootWith(modules.forRoot()), {
    logger: false,
    abortOnError: false,
  });
  const [emf, league] = [app.get(EntityManagerFactory), app.get(League)];
  await app.close();
  expect([league.playersAtShutdown, emf.isOpen()]).toEqual([1, false]);
});

test('wrong options stop the start', async () => {
  expect(() => DormouseModule.forRootAsync({ useClass: League } as never)).toThrow('has no option "useClass"');
  const root = rootWith(DormouseModule.forRoot({ ...options, shema: 'create' } as never));
  await expect(NestFactory.create(root, { logger: false, abortOnError: false })).rejects.toThrow('shema');
});
