import { Column, createEntityManagerFactory, Entity, findViolations, Id, NotBlank, PostLoad } from 'dormouse-orm';
import { failureOf } from '../support/databases';
import { find, make, store } from './support';

// Only standard decorators can stand on these.
test('an auto-accessor is mapped, and private members take callbacks and constraints', async () => {
  @Entity()
  class Safe {
    @Id() accessor id = '';
    @NotBlank() #state = 'new';
    @PostLoad() #loaded() {
      this.#state = '';
    }
    reset() {
      return [this.#state, this.#loaded];
    }
  }
  const emf = await createEntityManagerFactory({ url: 'sqlite::memory:', entities: { Safe }, schema: 'create' });
  await store(emf, make(Safe, { id: 'a' }));
  const found = await find(emf, Safe, 'a');
  await emf.close();
  expect(found.id).toBe('a');
  expect(await findViolations(found)).toMatchObject([{ propertyPath: '#state' }]);
});

test('a private field cannot be mapped, and the refusal says what can', async () => {
  @Entity()
  class Safe {
    @Id() id = '';
    @Column() #code = '';
    opens(code: string) {
      return code === this.#code;
    }
  }
  const error = await failureOf(createEntityManagerFactory({ url: 'sqlite::memory:', entities: { Safe } }));
  expect(error.message).toMatch(/^Safe\.#code .* getter and setter/);
});
