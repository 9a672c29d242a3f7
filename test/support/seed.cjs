// The suite is repeatable. Set SEAMARK_SEED to try it on another seed.
process.env.SEAMARK_SEED ||= '1';
