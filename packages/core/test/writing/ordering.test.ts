import {
  CascadeType,
  Collection,
  Column,
  ConstraintMode,
  Entity,
  GeneratedValue,
  Id,
  JoinColumn,
  ManyToOne,
  OneToMany,
  ref,
  Table,
  Version,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { lazy, make, times, unitOf } from './support';

@Entity()
class Team {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column({ unique: true }) code: string | null = null;
  @ManyToOne(() => Player, lazy) captain: Ref<Player> | null = null;
}

@Entity()
class Player {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Team, { ...lazy, optional: false }) team!: Ref<Team>;
  @ManyToOne(() => Player, { ...lazy, cascade: CascadeType.PERSIST }) mentor: Ref<Player> | null = null;
}

@Entity()
class Folder {
  @Id() @Column({ type: 'integer' }) id!: number;
  @Column({ unique: true, nullable: false }) name!: string;
  @ManyToOne(() => Folder, lazy) parent: Ref<Folder> | null = null;
  @OneToMany(() => Folder, { mappedBy: 'parent', cascade: CascadeType.ALL }) children = new Collection<Folder>(this);
}

@Entity()
class Ring {
  @Id() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Ring, { ...lazy, optional: false }) next!: Ref<Ring>;
}

@Entity()
class Note {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Team, lazy)
  @JoinColumn({ foreignKey: { value: ConstraintMode.NO_CONSTRAINT } })
  team: Ref<Team> | null = null;
  @ManyToOne(() => Folder, lazy)
  @JoinColumn({ name: 'folder_name', referencedColumnName: 'name' })
  folder: Ref<Folder> | null = null;
  @ManyToOne(() => Team, lazy) @JoinColumn({ foreignKey: { onDelete: 'set null' } }) rival: Ref<Team> | null = null;
}

@Entity()
@Table({ uniqueConstraints: { columnNames: ['team_id', 'place'] } })
class Rank {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Team, lazy) @JoinColumn({ nullable: false, foreignKey: { onDelete: 'cascade' } }) team!: Ref<Team>;
  @Column({ type: 'integer', nullable: false }) place = 0;
}

@Entity()
class Medal {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @ManyToOne(() => Rank, lazy) @JoinColumn({ foreignKey: { onDelete: 'cascade' } }) rank!: Ref<Rank>;
}

describeOnEveryDatabase('the order of writes', (db) => {
  const { run, store, read, writesOf, failureIn, column } = unitOf(db, {
    Team,
    Player,
    Folder,
    Ring,
    Note,
    Rank,
    Medal,
  });
  let folders = 0;
  const folder = (parent?: Folder) => {
    const made = make(Folder, { id: ++folders, name: `f${folders}` });
    parent?.children.add(made);
    return made;
  };
  const squad = () => {
    const team = new Team();
    team.captain = ref(make(Player, { team: ref(team) }));
    return team;
  };

  test('a cycle of new entities is cut by one update, and raises no version', async () => {
    const teams = times(3, squad);
    const writes = await writesOf((em) =>
      teams.forEach((team) => [team.captain!.get(), team].forEach((each) => em.persist(each))),
    );
    expect(writes).toEqual(['insert 3', 'insert 3', 'update 3']);
    for (const team of teams) {
      const found = await read(Team, team.id, 'captain');
      expect([found.version, found.captain!.id, found.captain!.get().team.id]).toEqual([0, team.captain!.id, team.id]);
    }
  });

  test('a cycle of removed entities is cut too', async () => {
    const team = squad();
    await store(team, team.captain!.get());
    const writes = await writesOf(async (em) => {
      em.remove(await em.get(Team, team.id));
      em.remove(await em.get(Player, team.captain!.id));
    });
    expect(writes).toEqual(['update 1', 'delete 1', 'delete 1']);
  });

  test('tables that refer to each other need no update if their rows form no cycle', async () => {
    const first = new Team();
    const player = make(Player, { team: ref(first) });
    const second = make(Team, { captain: ref(player) });
    expect(await writesOf((em) => [second, player, first].forEach((each) => em.persist(each)))).toEqual(
      times(3, () => 'insert 1'),
    );
  });

  test('an entity may refer to itself', async () => {
    const team = new Team();
    const [player, ring, own] = [make(Player, { team: ref(team) }), make(Ring, { id: 1 }), folder()];
    player.mentor = ref(player);
    ring.next = ref(ring);
    own.parent = ref(own);
    await store(player, team, ring, own);
    expect((await read(Player, player.id)).mentor!.id).toBe(player.id);
    await run((em) =>
      [em.getReference(Player, player.id), em.getReference(Folder, own.id)].forEach((each) => em.remove(each)),
    );
    expect([await read(Player, player.id), await read(Folder, own.id)]).toEqual([null, null]);
  });

  test('a cycle without a nullable key is named', async () => {
    const [a, b] = [make(Ring, { id: 2 }), make(Ring, { id: 3 })];
    [a.next, b.next] = [ref(b), ref(a)];
    const error = await failureIn((em) => [a, b].forEach((each) => em.persist(each)));
    expect(error.code).toBe('FLUSH_CYCLE');
    expect(error.message).toContain('insert Ring -(ring.next_id)-> insert Ring -(ring.next_id)-> insert Ring');
  });

  test('a tree with known ids is one insert, whatever the order of persist, and is deleted from its leaves', async () => {
    const root = folder();
    const branches = times(2, () => folder(root));
    const leaves = branches.flatMap((branch) => times(2, () => folder(branch)));
    expect(await writesOf((em) => [...leaves, ...branches, root].forEach((each) => em.persist(each)))).toEqual([
      'insert 7',
    ]);
    expect(await writesOf((em) => em.remove(em.getReference(Folder, root.id)))).toEqual([
      'delete 4',
      'delete 2',
      'delete 1',
    ]);
  });

  test('a long chain is written in few statements', async () => {
    const team = new Team();
    const players = times(400, () => make(Player, { team: ref(team) }));
    players.forEach((player, i) => (player.mentor = i ? ref(players[i - 1]) : null));
    expect((await writesOf((em) => [players[399], team].forEach((each) => em.persist(each)))).length).toBeLessThan(60);
    const rows = await db.sql('select id, mentor_id from player where team_id = ?', [team.id]);
    expect(new Map(rows.map((row) => [row.id, row.mentor_id]))).toEqual(
      new Map(players.map((each) => [each.id, each.mentor?.id ?? null])),
    );
    const writes = await writesOf(async (em) => {
      for (const player of await em.findMultiple(
        Player,
        players.map(({ id }) => id),
      ))
        em.remove(player!);
    });
    expect(writes.length).toBeLessThan(60);
    expect(await column('select id from player where team_id = ?', team.id)).toEqual([]);
  });

  test('a unique value is freed before it is taken', async () => {
    const teams = ['a', 'b', 'c', 'd'].map((code) => make(Team, { code }));
    await store(teams[0], ...teams);
    const heir = make(Team, { code: 'd' });
    await run(async (em) => {
      em.persist(heir);
      const [d, c, b, a] = await em.findMultiple(Team, teams.map(({ id }) => id).reverse());
      [d!.code, c!.code, b!.code] = ['c', 'b', 'a'];
      em.remove(a!);
    });
    const ids = await column("select id from team where code in ('a', 'b', 'c', 'd') order by code");
    expect(ids).toEqual([...teams.slice(1), heir].map(({ id }) => id));
  });

  test('two rows swap a unique value, whether or not it can be null', async () => {
    const [x, y, f, g] = [make(Team, { code: 'x' }), make(Team, { code: 'y' }), folder(), folder()];
    await store(x, y, f, g);
    await run(async (em) => {
      [(await em.get(Team, x.id)).code, (await em.get(Team, y.id)).code] = ['y', 'x'];
    });
    expect(await read(Team, x.id)).toMatchObject({ code: 'y', version: 1 });
    await run(async (em) => {
      [(await em.get(Folder, f.id)).name, (await em.get(Folder, g.id)).name] = [g.name, f.name];
    });
    expect([(await read(Folder, f.id)).name, (await read(Folder, g.id)).name]).toEqual([g.name, f.name]);
  });

  test('the places in a list rotate under a unique key that takes no null', async () => {
    const team = new Team();
    const ranks = times(70, (place) => make(Rank, { team: ref(team), place }));
    await store(team, ...ranks);
    const ids = ranks.map(({ id }) => id);
    const writes = await writesOf(async (em) =>
      (await em.findMultiple(Rank, ids)).forEach((each, i) => (each!.place = (i + 1) % 70)),
    );
    expect(writes).toEqual(['update 70', 'update 70']);
    expect(await column('select id from "rank" order by place')).toEqual([ids[69], ...ids.slice(0, 69)]);
  });

  test('a row that the database would delete along with another is deleted first', async () => {
    const team = new Team();
    const rank = make(Rank, { team: ref(team), place: 100 });
    const medal = await store(make(Medal, { rank: ref(rank) }), rank, team);
    await run((em) =>
      [em.getReference(Team, team.id), em.getReference(Medal, medal.id)].forEach((each) => em.remove(each)),
    );
    expect(await read(Rank, rank.id)).toBeNull();
  });

  test('children move to a new parent that takes the unique value of their old one', async () => {
    const old = make(Team, { code: 'reborn' });
    const player = await store(make(Player, { team: ref(old) }), old);
    const heir = make(Team, { code: 'reborn' });
    await run(async (em) => {
      (await em.get(Player, player.id)).team = ref(heir);
      em.remove(await em.get(Team, old.id));
      em.persist(heir);
    });
    expect((await read(Player, player.id)).team.id).toBe(heir.id);
  });

  test('a generated id is awaited where there is no foreign key', async () => {
    const team = new Team();
    const note = await store(make(Note, { team: ref(team) }), team);
    expect(await column('select team_id from note where id = ?', note.id)).toEqual([team.id]);
  });

  test('a key may refer to a column other than the id', async () => {
    const [first, second] = [folder(), folder()];
    const note = await store(make(Note, { folder: ref(first) }), first, second);
    expect(await writesOf((em) => em.get(Note, note.id))).toEqual([]);
    const writes = await writesOf(async (em) => {
      (await em.get(Note, note.id)).folder = em.getReference(Folder, second.id);
      await em.flush();
    });
    expect(writes).toEqual(['update 1']);
    expect(await column('select folder_name from note where id = ?', note.id)).toEqual([second.name]);
  });

  test('a key with ON DELETE may outlive its target', async () => {
    const team = new Team();
    const note = await store(make(Note, { rival: ref(team) }), team);
    await run(async (em) => em.remove((await em.get(Note, note.id)).rival!));
    expect((await read(Note, note.id)).rival).toBeNull();
  });
});
