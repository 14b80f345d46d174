let depth = 0;

/**
 * Runs `action` under the big lock, as a machine does while it dispatches. Calls may nest. The lock ends when `action`
 * returns, so code after an `await` does not have it.
 */
export function withBql<Result>(action: () => Result): Result {
  depth++;
  try {
    return action();
  } finally {
    depth--;
  }
}

/** Whether the caller runs under the big lock. */
export function bqlLocked(): boolean {
  return depth > 0;
}
