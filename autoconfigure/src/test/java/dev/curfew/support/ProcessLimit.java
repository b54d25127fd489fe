package dev.curfew.support;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.function.Supplier;

/** Lowers one of Linux's limits on this whole process, which should therefore be a {@link Jvm} of the test's own. */
public final class ProcessLimit {

    /** One shell lowers and restores it, since no other could be started meanwhile. */
    private static final String SCRIPT = """
            set -e
            before=$(prlimit --pid $PPID --$1 --raw --noheadings --output SOFT)
            prlimit --pid $PPID --$1=$2:
            echo
            read -r over || true
            prlimit --pid $PPID --$1=$before:
            """;

    private ProcessLimit() {}

    /** The resource has the name that {@code prlimit} gives it. */
    public static <T> T during(String resource, int limit, Supplier<T> action)
            throws IOException, InterruptedException {
        Process shell = new ProcessBuilder("sh", "-c", SCRIPT, "sh", resource, "" + limit)
                .redirectError(ProcessBuilder.Redirect.INHERIT)
                .start();
        try {
            assertThat(shell.getInputStream().read()).as("it was lowered").isEqualTo('\n');
            return action.get();
        } finally {
            shell.getOutputStream().close();
            assertThat(shell.waitFor()).as("it was restored").isZero();
        }
    }
}
