package dev.curfew.support;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;

/** Moves a JVM's wall clock, and not its monotonic one, with the {@code faketime} on the path. */
public final class WallClock {

    private static final String OFFSET_FILE = "FAKETIME_TIMESTAMP_FILE";

    private WallClock() {}

    /** Runs a main class that may call {@link #move}, and fails if an assertion in it does. */
    public static void run(Class<?> main, Path directory) throws Exception {
        ProcessBuilder jvm = Jvm.of(main, List.of("-XX:TieredStopAtLevel=1"));
        // The offset in the environment would win over the one in the file.
        jvm.command().addAll(0, List.of("faketime", "-m", "--exclude-monotonic", "-f", "+0", "env", "-u", "FAKETIME"));
        jvm.environment()
                .put(
                        OFFSET_FILE,
                        Files.writeString(directory.resolve("offset"), "+0").toString());
        jvm.environment().put("FAKETIME_NO_CACHE", "1");
        jvm.environment().put("FAKETIME_FORCE_MONOTONIC_FIX", "0");
        Jvm.outputOf(Programs.start(jvm.redirectErrorStream(true)));
    }

    public static void move(Duration by) throws IOException {
        Instant expected = Instant.now().plus(by);
        Path offset = Path.of(System.getenv(OFFSET_FILE));
        long seconds = Long.parseLong(Files.readString(offset)) + by.toSeconds();
        // Replaced in one step, since every thread reads it.
        Path next = Files.writeString(offset.resolveSibling("next"), String.format(Locale.ROOT, "%+d", seconds));
        Files.move(next, offset, StandardCopyOption.ATOMIC_MOVE);
        assertThat(Instant.now()).isCloseTo(expected, within(1, ChronoUnit.MINUTES));
    }
}
