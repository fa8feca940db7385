import { Column, createEntityManagerFactory, Entity, Id, PostLoad } from 'dormouse-orm';
import { failureOf } from '../support/databases';
import { find, make, store } from './support';

// Only standard decorators can stand on these.
test('an auto-accessor is mapped, and a private method can be a callback', async () => {
  @Entity()
  class Safe {
    @Id() accessor id = '';
    #state = 'new';
    @PostLoad() #loaded() {
      this.#state = 'loaded';
    }
    inside() {
      return [this.#state, typeof this.#loaded];
    }
  }
  const emf = await createEntityManagerFactory({ url: 'sqlite::memory:', entities: { Safe }, schema: 'create' });
  await store(emf, make(Safe, { id: 'a' }));
  const found = await find(emf, Safe, 'a');
  await emf.close();
  expect(found.id).toBe('a');
  expect(found.inside()).toEqual(['loaded', 'function']);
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
