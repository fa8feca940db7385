import { AsyncLocalStorage } from 'node:async_hooks';
import { type Context, context, ROOT_CONTEXT, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base';
import { describeOnEveryDatabase, failureOf } from '../support/databases';
import { Account, balances, deposit, withAccounts } from './model';

function registerTracing() {
  const exporter = new InMemorySpanExporter();
  trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
  const storage = new AsyncLocalStorage<Context>();
  context.setGlobalContextManager({
    active: () => storage.getStore() ?? ROOT_CONTEXT,
    with: (active: Context, work: () => unknown) => storage.run(active, work),
    disable() {},
  } as any);
  return exporter;
}

describeOnEveryDatabase('observation', (db) => {
  const open = withAccounts(db);
  afterEach(() => {
    jest.restoreAllMocks();
    trace.disable();
    context.disable();
  });

  test('each statement is reported and counted, but not transaction control', async () => {
    const events: unknown[] = [];
    const emf = await open({ onStatement: (event: unknown) => events.push(event) });
    await emf.runInTransaction(deposit(1));
    expect(events).toEqual(
      [/^select/i, /^update/i].map((start) => ({
        sql: expect.stringMatching(start),
        durationMs: expect.any(Number),
        rowCount: 1,
      })),
    );
    expect(emf.getStatistics()).toMatchObject({ statements: 2, flushes: 1 });
  });

  test('the log has one line per statement, with nothing that a terminal would obey', async () => {
    const log = jest.spyOn(console, 'error').mockImplementation(() => {});
    const emf = await open({ logging: true });
    await emf.createEntityManager().createNativeQuery("select\n  '\x1b[2J' as text").getResultList();
    expect(log.mock.calls).toEqual([
      [expect.stringMatching(/^dormouse: \d+\.\d ms, 1 row: select '\\x1b\[2J' as text$/)],
    ]);
  });

  test('a threshold logs only slow statements', async () => {
    const log = jest.spyOn(console, 'error').mockImplementation(() => {});
    await (await open({ slowQueryMs: 3_600_000 })).createEntityManager().find(Account, 1);
    expect(log).not.toHaveBeenCalled();
    await (await open({ slowQueryMs: 0 })).createEntityManager().find(Account, 1);
    expect(log.mock.calls).toEqual([[expect.stringMatching(/^dormouse: slow, /)]]);
  });

  test('a listener that throws does not fail the work', async () => {
    const warn = jest.spyOn(process, 'emitWarning').mockImplementation(() => {});
    await (await open({ onStatement: () => JSON.parse('{') })).runInTransaction(deposit(1));
    expect(await balances(db)).toEqual([1, 0]);
    expect(warn).toHaveBeenCalledTimes(2);
  });

  test("explain gives the database's plan", async () => {
    const query = (await open()).createEntityManager().createQuery('select a from Account a where a.balance > :least');
    expect(await query.setParameter('least', 5).explain()).toMatch(/scan|type=ALL/i);
  });

  test("statements are spans beneath the caller's, by the database conventions and without values", async () => {
    const [emf, untraced] = [await open(), await open({ tracing: false })];
    const exporter = registerTracing();
    const request = trace.getTracer('test').startSpan('request');
    await context.with(trace.setSpan(ROOT_CONTEXT, request), async () => {
      await untraced.runInTransaction(deposit(2));
      await failureOf(emf.runInTransaction(async (em: any) => void ((await em.find(Account, 1)).name = 'two')));
    });
    const spans = exporter.getFinishedSpans();
    expect(spans.map(({ name }) => name)).toEqual(['SELECT account', 'UPDATE account']);
    expect(spans[0]).toMatchObject({
      kind: SpanKind.CLIENT,
      parentSpanContext: { spanId: request.spanContext().spanId },
    });
    expect(spans[0].attributes).toMatchObject({
      'db.system.name': expect.stringMatching(/^(postgresql|mariadb|mysql|sqlite)$/),
      'db.namespace': expect.stringContaining('dormouse'),
      'db.query.text': expect.stringContaining('account'),
      'db.response.returned_rows': 1,
    });
    expect(spans[1].status.code).toBe(SpanStatusCode.ERROR);
    expect(spans[1].attributes['error.type']).toBe('UNIQUE_VIOLATION');
    expect(JSON.stringify([spans[1].attributes, spans[1].status])).not.toContain('two');
  });
});
