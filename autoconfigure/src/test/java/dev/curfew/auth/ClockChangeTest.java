package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.curfew.CurfewClient;
import dev.curfew.support.Jvm;
import dev.curfew.support.Programs;
import dev.curfew.support.Server;
import dev.curfew.support.Waits;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * After a machine has slept, or a snapshot has been restored, only the wall clock has moved on. The {@code faketime} on
 * the path does the same to a JVM.
 */
@Tag("sockets")
class ClockChangeTest {

    static final class Sleeper extends SourceRig {

        private final Path offset = Path.of(System.getenv("FAKETIME_TIMESTAMP_FILE"));
        private final Server echo = server(request -> request.reply(200, request.header("Authorization")));
        private volatile Duration lifetime = Duration.ofHours(1);
        private Duration moved = Duration.ZERO;

        public static void main(String[] arguments) throws Throwable {
            Sleeper rig = new Sleeper();
            rig.runAndClose(rig::run);
        }

        private void run() throws IOException {
            source();
            source = previous -> Token.of("t" + fetches.get()).withExpiresIn(lifetime);
            CurfewClient api = client(echo, "auth.refresh.ahead=20m");
            assertThat(sentBy(api)).isEqualTo("Bearer t1");

            moveClock(Duration.ofMinutes(10));
            assertThat(sentBy(api)).as("still good").isEqualTo("Bearer t1");
            assertThat(fetches).hasValue(1);

            moveClock(Duration.ofHours(1));
            assertThat(sentBy(api)).as("expired").isEqualTo("Bearer t2");

            moveClock(Duration.ofMinutes(45));
            assertThat(sentBy(api)).as("due").isEqualTo("Bearer t2");
            Waits.eventually(() -> assertThat(sentBy(api)).isEqualTo("Bearer t3"));

            lifetime = Duration.ofSeconds(2);
            moveClock(Duration.ofHours(2));
            assertThat(sentBy(api)).isEqualTo("Bearer t4");
            moveClock(Duration.ofDays(-1));
            Waits.eventually(() -> assertThat(sentBy(api)).as("set back").isNotEqualTo("Bearer t4"));
        }

        private static String sentBy(CurfewClient api) {
            return api.get("/").fetch(String.class);
        }

        private void moveClock(Duration by) throws IOException {
            Instant expected = Instant.now().plus(by);
            moved = moved.plus(by);
            // Replaced in one step, since every thread reads it.
            Path next = Files.writeString(
                    offset.resolveSibling("next"), String.format(Locale.ROOT, "%+d", moved.toSeconds()));
            Files.move(next, offset, StandardCopyOption.ATOMIC_MOVE);
            assertThat(Instant.now()).isCloseTo(expected, within(1, ChronoUnit.MINUTES));
        }
    }

    @Test
    @Timeout(240)
    void aTokenAgesByWhicheverClockHasGoneFurther(@TempDir Path directory) throws Exception {
        ProcessBuilder jvm = Jvm.of(Sleeper.class, List.of("-XX:TieredStopAtLevel=1"));
        // The offset in the environment would win over the one in the file.
        jvm.command().addAll(0, List.of("faketime", "-m", "--exclude-monotonic", "-f", "+0", "env", "-u", "FAKETIME"));
        jvm.environment()
                .put(
                        "FAKETIME_TIMESTAMP_FILE",
                        Files.writeString(directory.resolve("offset"), "+0").toString());
        jvm.environment().put("FAKETIME_NO_CACHE", "1");
        jvm.environment().put("FAKETIME_FORCE_MONOTONIC_FIX", "0");
        Jvm.outputOf(Programs.start(jvm.redirectErrorStream(true))); // which fails if an assertion in it does
    }
}
