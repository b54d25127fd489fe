package dev.curfew.internal.settings;

import java.util.Collection;
import java.util.stream.Collectors;

/** Lists every fault in the settings at once. */
public final class InvalidSettingsException extends IllegalArgumentException {

    private static final long serialVersionUID = 1L;

    private InvalidSettingsException(String message) {
        super(message);
    }

    public static void throwIfAny(Collection<Problem> problems) {
        if (!problems.isEmpty()) {
            throw new InvalidSettingsException(problems.stream()
                    .map(Problem::toString)
                    .distinct()
                    .collect(Collectors.joining("\n  - ", "Curfew's settings are invalid:\n  - ", "")));
        }
    }
}
