/** The most values in a sample. */
export const MAX_DIMENSION = 4096;

/** The most random frequencies. */
export const MAX_FEATURES = 4096;
