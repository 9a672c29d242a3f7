// `describe`, `it` and Node's own modules, for a project that has installed nothing but Seamark.
/// <reference types="mocha" />
/// <reference types="node" />
