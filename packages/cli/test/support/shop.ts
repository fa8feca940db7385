import { id } from './app';

export const shop = {
  Customer: {
    attributes: {
      id,
      name: { column: true },
      credit: { column: { type: 'decimal', precision: 10, scale: 2 } },
      joined: { column: { type: 'timestamp' } },
      orders: { oneToMany: { target: 'Purchase', mappedBy: 'customer' } },
    },
  },
  Purchase: {
    attributes: {
      id: { id: true, column: { type: 'bigint' } },
      customer: { manyToOne: { target: 'Customer', fetch: 'LAZY', optional: false } },
    },
  },
};
