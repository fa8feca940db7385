import { clearTimeout, setTimeout } from 'node:timers';

/** A cancellation that arrives before the statement has started does nothing, so it is repeated, ever less often. */
const FIRST_REPEAT_MS = 10;
const LAST_REPEAT_MS = 1000;

/** Runs `work`, calling `cancel` if it takes too long. Settles only when no cancellation can hit a later statement. */
export async function withWatchdog<T>(ms: number, cancel: () => Promise<void>, work: () => T | Promise<T>): Promise<T> {
  let isRunning = true;
  let repeatMs = FIRST_REPEAT_MS;
  let cancelling: Promise<void> | undefined;
  const fire = (): void => {
    const repeat = (): void => {
      if (isRunning) timer = setTimeout(fire, repeatMs);
      repeatMs = Math.min(2 * repeatMs, LAST_REPEAT_MS);
    };
    cancelling = cancel().then(repeat, repeat);
  };
  let timer = setTimeout(fire, Math.min(ms, 2 ** 31 - 1));
  try {
    return await work();
  } finally {
    isRunning = false;
    clearTimeout(timer);
    await cancelling;
  }
}
