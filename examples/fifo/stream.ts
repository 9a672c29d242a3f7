import { contract, sv } from 'seamark';

export const stream = contract({
  roles: {
    source: { drives: { valid: 1, data: 32 }, rules: { holds: sv`valid && !ready |=> valid && $stable(data)` } },
    sink: { drives: { ready: 1 } },
  },
  cover: { longStall: sv`(valid && !ready)[*5]` },
});
