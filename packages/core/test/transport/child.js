// Runs one job in a process of its own, straight from the TypeScript sources: node child.js JOB OPTIONS
const { createHash } = require('node:crypto');
const { existsSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const Module = require('node:module');
const { join } = require('node:path');

const jsc = {
  target: 'es2022',
  parser: { syntax: 'typescript', decorators: true },
  transform: { decoratorVersion: '2023-11' },
};
// Compiling takes longer than any job, so the children of one test run share what they have compiled.
require.extensions['.ts'] = (module, file) => {
  const compiled = join(process.env.COMPILED_DIRECTORY, createHash('sha256').update(file).digest('hex'));
  if (!existsSync(compiled)) {
    const { code } = require('@swc/core').transformFileSync(file, { jsc, module: { type: 'commonjs' } });
    writeFileSync(compiled + process.pid, code);
    renameSync(compiled + process.pid, compiled);
  }
  module._compile(readFileSync(compiled, 'utf8'), file);
};
const resolve = Module._resolveFilename;
Module._resolveFilename = (request, ...rest) => {
  const name = request === 'dormouse-orm' ? 'core' : /^@dormouse\/(\w+)$/.exec(request)?.[1];
  return resolve.call(Module, name ? join(__dirname, '../../..', name, 'src/index.ts') : request, ...rest);
};

const { createEntityManagerFactory } = require('dormouse-orm');
const { Account, deposit, entities, Posting } = require('./model');

const jobs = {
  async hangInTransaction(emf) {
    await emf.runInTransaction(async (em) => {
      await deposit(1)(em);
      em.persist(new Account(3));
      await em.flush();
      process.send('flushed');
      await new Promise((done) => process.once('message', done));
    });
  },
  async depositFiftyTimes(emf) {
    process.send('ready');
    await new Promise((done) => process.once('message', done));
    const increment = 'update account set balance = ? where id = 1';
    for (let n = 0; n < 50; n++) {
      await emf.runInTransaction(async (em) => {
        const { balance } = await em.find(Account, 1);
        await em.callWithConnection((knex) => knex.raw(increment, [balance + 1]));
      });
    }
  },
  async postAndRead(emf) {
    await emf.runInTransaction((em) => em.persist(new Posting()));
    const query = 'select p, p.postedAt, p.postedOn, current_timestamp from Posting p';
    const [posting, ...projected] = await emf.createEntityManager().createQuery(query).getSingleResult();
    process.send([posting.postedAt, posting.postedOn, ...projected]);
  },
};

async function main(job, options) {
  const emf = await createEntityManagerFactory({ ...JSON.parse(options), entities });
  await jobs[job](emf);
  await emf.close();
  process.disconnect();
}

main(...process.argv.slice(2));
