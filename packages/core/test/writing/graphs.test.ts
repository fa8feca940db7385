import {
  CascadeType,
  Collection,
  CollectionMap,
  Column,
  ElementCollection,
  Embeddable,
  Embedded,
  Entity,
  fromPlain,
  GeneratedValue,
  Id,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  MapKeyColumn,
  OneToMany,
  OneToOne,
  OrderColumn,
  ref,
  Version,
  type Ref,
} from 'dormouse-orm';
import { describeOnEveryDatabase } from '../support/databases';
import { eager, lazy, make, times, unitOf } from './support';

@Entity()
class Tutor {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Column() name = '';
  @ManyToOne(() => Tutor, { cascade: CascadeType.ALL }) deputy: Tutor | null = null;
  @ManyToMany(() => Course, { mappedBy: 'tutors' }) @OrderColumn({ name: 'preference' }) courses =
    new Collection<Course>(this);
}

@Embeddable()
class Office {
  @Column() room: string | null = null;
  @ManyToOne(() => Tutor, { ...lazy, cascade: [CascadeType.PERSIST, CascadeType.MERGE] }) keeper: Ref<Tutor> | null =
    null;
  @ElementCollection() @Column() phones = new Collection<string>(this);
}

@Entity()
class Course {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @Version() @Column({ type: 'integer' }) version!: number;
  @Column() title = 'untitled';
  @Embedded(() => Office) office: Office | null = null;
  @ManyToMany(() => Tutor) @JoinTable({ name: 'teaching' }) tutors = new Collection<Tutor>(this);
  @OneToMany(() => Lesson, { ...eager, mappedBy: 'course', cascade: CascadeType.ALL, orphanRemoval: true })
  lessons: Lesson[] = [];
  @OneToMany(() => Exam, { mappedBy: 'course', cascade: CascadeType.ALL, orphanRemoval: true })
  @MapKeyColumn({ name: 'term' })
  exams = new CollectionMap<string, Exam>(this);
  @OneToOne(() => Syllabus, { ...lazy, mappedBy: 'course', cascade: CascadeType.ALL, orphanRemoval: true })
  syllabus!: Ref<Syllabus | null>;
}

@Entity()
class Lesson {
  @Id() @ManyToOne(() => Course) course!: Course;
  @Id() @Column({ type: 'integer' }) week!: number;
  @Column() topic = '';
}

@Entity()
class Exam {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @ManyToOne(() => Course, lazy) course: Ref<Course> | null = null;
}

@Entity()
class Syllabus {
  @Id() @GeneratedValue() @Column({ type: 'integer' }) id!: number;
  @OneToOne(() => Course, lazy) @JoinColumn({ nullable: false }) course!: Ref<Course>;
}

describeOnEveryDatabase('writing whole graphs', (db) => {
  const unit = unitOf(db, { Tutor, Course, Lesson, Exam, Syllabus });
  const { run, store, read, writesOf, column } = unit;
  const topicsOf = ({ id }: Course) => column('select topic from lesson where course_id = ? order by week', id);
  const courseOf = (...topics: string[]) => {
    const course = new Course();
    course.lessons = topics.map((topic, week) => make(Lesson, { course, week, topic }));
    return course;
  };

  test('an embeddable may hold an association and a collection, and may come and go', async () => {
    const course = await store(new Course());
    await run(async (em) => {
      const office = make(Office, { room: '1a', keeper: ref(make(Tutor, { name: 'keeper' })) });
      office.phones.add('1', '2');
      (await em.get(Course, course.id)).office = office;
    });
    const found = await read(Course, course.id, 'office.keeper', 'office.phones');
    expect([found.office!.keeper!.get().name, found.office!.phones.get()]).toEqual(['keeper', ['1', '2']]);
    expect(await writesOf((em) => em.get(Course, course.id))).toEqual([]);
    await run(async (em) => void ((await em.get(Course, course.id)).office = null));
    expect(await column('select course_id from course_phones')).toEqual([]);
  });

  test('the inverse side of a many-to-many writes its own order', async () => {
    const [tutor, ...courses] = [new Tutor(), ...times(3, () => new Course())] as [Tutor, ...Course[]];
    tutor.courses.add(courses[2], courses[0], courses[1]);
    await store(tutor, ...courses);
    await run(async (em) => (await em.get(Tutor, tutor.id)).courses.remove(await em.get(Course, courses[2].id)));
    expect((await read(Tutor, tutor.id, 'courses')).courses.get().map(({ id }) => id)).toEqual([
      courses[0].id,
      courses[1].id,
    ]);
    expect(await column('select preference from teaching order by preference')).toEqual([0, 1]);
  });

  test("a map keeps its key in the element's row, and a replaced value is an orphan", async () => {
    const [course, first, second] = [new Course(), new Exam(), new Exam()];
    course.exams.put('spring', first);
    await store(course);
    await run(async (em) => (await em.get(Course, course.id)).exams.put('spring', second));
    await run(async (em) => {
      const { exams } = await em.get(Course, course.id, { graph: ['exams'] });
      const exam = exams.get().get('spring')!;
      exams.remove('spring');
      exams.put('autumn', exam);
    });
    expect(await db.sql('select id, term from exam where course_id = ?', [course.id])).toEqual([
      { id: second.id, term: 'autumn' },
    ]);
  });

  test('the inverse side of a one-to-one cascades and removes its orphan without having been loaded', async () => {
    const course = await store(new Course());
    const syllabi = () => column('select id from syllabus where course_id = ?', course.id);
    for (const syllabus of [new Syllabus(), new Syllabus()]) {
      await run(async (em) => {
        const found = await em.get(Course, course.id);
        found.syllabus = ref(Object.assign(syllabus, { course: ref(found) }));
      });
      expect(await syllabi()).toEqual([syllabus.id]);
    }
    await run((em) => em.remove(em.getReference(Course, course.id)));
    expect(await syllabi()).toEqual([]);
  });

  test('an array may be replaced by new entities with the same ids', async () => {
    const course = await store(courseOf('a', 'b', 'c'));
    await run(async (em) => {
      const found = await em.get(Course, course.id);
      found.lessons = ['x', 'y'].map((topic, week) => make(Lesson, { course: found, week, topic }));
    });
    expect(await topicsOf(course)).toEqual(['x', 'y']);
    const doubling = await unit.failureIn(async (em) => {
      const found = await em.get(Course, course.id);
      found.lessons.push(make(Lesson, { course: found, week: 0 }));
    });
    expect(doubling.code).toBe('ENTITY_EXISTS');
  });

  test('merge copies a new graph with derived ids and cycles, and later its changes', async () => {
    const fresh = courseOf('a', 'b');
    const [one, other] = [new Tutor(), new Tutor()];
    [one.deputy, other.deputy] = [other, one];
    fresh.office = make(Office, { keeper: ref(one) });
    fresh.office.phones.add('1');
    const merged = await run((em) => em.merge(fresh));
    const keeper = await read(Tutor, merged.office!.keeper!.id);
    expect(keeper.deputy!.deputy).toBe(keeper);

    const detached = await read(Course, merged.id, 'office.phones');
    detached.lessons = [
      Object.assign(
        detached.lessons.find(({ week }) => week === 1)!,
        { topic: 'B' },
      ),
      make(Lesson, { course: detached, week: 2, topic: 'c' }),
    ];
    detached.office!.phones.add('2');
    await run((em) => em.merge(detached));
    expect(await topicsOf(merged)).toEqual(['B', 'c']);
    expect(await column('select course_id from course_phones where course_id = ?', merged.id)).toHaveLength(2);
  });

  test('merge applies a request body, whose children name no parent', async () => {
    const [course, tutor] = [courseOf('a', 'b'), make(Tutor, { name: 'kept' })];
    course.title = 'kept';
    await store(course, tutor);
    const body = {
      id: course.id,
      tutors: [tutor.id],
      lessons: [
        { week: 1, topic: 'B' },
        { week: 2, topic: 'c' },
      ],
    };
    await run((em) => em.merge(fromPlain(Course, body)));
    const found = await read(Course, course.id, 'tutors');
    expect([found.title, found.tutors.get().map(({ name }) => name), await topicsOf(course)]).toEqual([
      'kept',
      ['kept'],
      ['B', 'c'],
    ]);
  });

  test('merge, refresh and detach follow a long chain', async () => {
    const tutors = times(db.driver === 'better-sqlite3' ? 15_000 : 300, () => new Tutor());
    tutors.forEach((tutor, i) => (tutor.deputy = tutors[i + 1] ?? null));
    await run(async (em) => {
      const first = await em.merge(tutors[0]);
      await em.flush();
      let last = first;
      while (last.deputy) last = last.deputy;
      last.name = 'edited';
      await em.refresh(first);
      em.detach(first);
      expect([last.name, em.contains(last)]).toEqual(['', false]);
    });
  }, 60_000);

  test('flushes that overlap outside a transaction insert each row once', async () => {
    const em = unit.emf.createEntityManager();
    const tutors = times(8, () => make(Tutor, { name: 'overlap' }));
    await Promise.all(
      tutors.map(async (tutor) => (em.persist(tutor), await em.flush(), expect(tutor.id).toBeGreaterThan(0))),
    );
    expect(await column("select id from tutor where name = 'overlap'")).toHaveLength(8);
  });
});
