package dev.curfew.support;

import java.io.IOException;
import org.opentest4j.TestAbortedException;

/** Starts programs from the path. Without the program the test is skipped, except in CI. */
public final class Programs {

    private Programs() {}

    public static Process start(ProcessBuilder program) throws IOException {
        try {
            return program.start();
        } catch (IOException e) {
            if (System.getenv("CI") == null) {
                throw new TestAbortedException(
                        "This test needs " + program.command().get(0) + " on the path", e);
            }
            throw e;
        }
    }
}
