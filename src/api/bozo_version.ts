/** Bozo's own version. A test holds it to the `VERSION` file. */
export const BOZO_VERSION = "0.1.0";
