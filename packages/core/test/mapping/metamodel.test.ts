import {
  CollectionType,
  createEntityManagerFactory,
  Decimal,
  Entity,
  Id,
  IllegalArgumentException,
  MappedSuperclass,
  PersistenceType,
  PersistentAttributeType,
  type Metamodel,
} from 'dormouse-orm';
import {
  Address,
  Department,
  Employee,
  entities,
  LargeProject,
  Project,
  Timesheet,
  TimesheetId,
} from '../conformance/corpus/model';

@MappedSuperclass()
class Keyed {
  @Id() left!: string;
  @Id() right!: string;
}

@Entity()
class Pair extends Keyed {}

let metamodel: Metamodel;
const namesOf = (attributes: Iterable<{ getName(): string }>) => [...attributes].map((each) => each.getName());

beforeAll(async () => {
  const emf = await createEntityManagerFactory({ url: 'sqlite::memory:', entities: { ...entities, Pair } });
  metamodel = emf.getMetamodel();
  await emf.close();
});

test('finds types by class or name', () => {
  expect(metamodel.entity('Employee')).toBe(metamodel.entity(Employee));
  expect(namesOf(metamodel.getEntities())).toEqual([...Object.keys(entities), 'Pair']);
  expect([...metamodel.getEmbeddables()].map((type) => type.getJavaType())).toEqual([Address, TimesheetId]);
  expect(metamodel.managedType(Keyed).getPersistenceType()).toBe(PersistenceType.MAPPED_SUPERCLASS);
  expect(() => metamodel.entity('Employe')).toThrow('Did you mean "Employee"?');
  expect(() => metamodel.entity(Address)).toThrow(IllegalArgumentException);
});

test('describes singular attributes', () => {
  const employee = metamodel.entity(Employee);
  const salary = employee.getSingularAttribute('salary', Decimal);
  expect([salary.getJavaType(), salary.isOptional(), salary.isId(), salary.isAssociation()]).toEqual([
    Decimal,
    false,
    false,
    false,
  ]);
  expect(employee.getSingularAttribute('department').getType()).toBe(metamodel.entity(Department));
  expect(employee.getSingularAttribute('address').getType()).toBe(metamodel.embeddable(Address));
  expect(employee.getAttribute('badge').getPersistentAttributeType()).toBe(PersistentAttributeType.ONE_TO_ONE);
  expect(() => employee.getSingularAttribute('salary', String)).toThrow(
    'Employee.salary has the type Decimal, not String',
  );
  expect(() => employee.getSingularAttribute('projects')).toThrow('Employee has no singular attribute "projects"');
});

test('describes plural attributes', () => {
  const employee = metamodel.entity(Employee);
  expect(namesOf(employee.getPluralAttributes())).toEqual(['reports', 'projects', 'skills', 'phones']);
  expect(employee.getSet('projects', Project).getElementType()).toBe(metamodel.entity(Project));
  expect(employee.getMap('phones').getKeyJavaType()).toBe(String);
  expect(metamodel.entity(Project).getList('tasks').getCollectionType()).toBe(CollectionType.LIST);
  expect(() => employee.getCollection('phones')).toThrow(IllegalArgumentException);
});

test('tells declared attributes from inherited ones', () => {
  const large = metamodel.entity(LargeProject);
  expect(namesOf(large.getDeclaredAttributes())).toEqual(['budget', 'sponsor']);
  expect(large.getAttribute('name')).toBe(metamodel.entity(Project).getDeclaredSingularAttribute('name'));
  expect(large.getSupertype()).toBe(metamodel.entity(Project));
  expect(() => large.getDeclaredSingularAttribute('name')).toThrow(
    'LargeProject declares no singular attribute "name"',
  );
  expect(metamodel.entity(Pair).getAttribute('left').getDeclaringType()).toBe(metamodel.managedType(Keyed));
});

test('describes ids and versions', () => {
  expect(metamodel.entity(Employee).getVersion().isVersion()).toBe(true);
  expect(metamodel.entity(Department).hasVersionAttribute()).toBe(false);
  expect(metamodel.entity(LargeProject).getId(Number).getName()).toBe('id');
  expect(metamodel.entity(Timesheet).getIdType()).toBe(metamodel.embeddable(TimesheetId));
  expect(namesOf(metamodel.entity(Pair).getIdClassAttributes())).toEqual(['left', 'right']);
  expect(() => metamodel.entity(Pair).getId()).toThrow('getIdClassAttributes');
});
