package dev.curfew.internal.settings;

import org.jspecify.annotations.Nullable;

/**
 * A value as somebody wrote it.
 *
 * @param name its key, in the writer's spelling
 * @param where its file and line, or other source
 */
record Written(String name, @Nullable String where, Object value) {

    Problem problem(String mend) {
        return new Problem(name, where, mend);
    }

    Written with(Object other) {
        return new Written(name, where, other);
    }

    boolean isBlank() {
        return value instanceof String text && text.isBlank();
    }

    @Override
    public String toString() {
        return name;
    }
}
