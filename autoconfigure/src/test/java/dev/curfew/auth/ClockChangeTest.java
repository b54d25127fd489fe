package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CurfewClient;
import dev.curfew.support.Server;
import dev.curfew.support.Waits;
import dev.curfew.support.WallClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** After a machine has slept, or a snapshot has been restored, only the wall clock has moved on. */
class ClockChangeTest {

    static final class Sleeper extends SourceRig {

        private final Server echo = server(request -> request.reply(200, request.header("Authorization")));
        private volatile Duration lifetime = Duration.ofHours(1);

        public static void main(String[] arguments) throws Throwable {
            Sleeper rig = new Sleeper();
            rig.runAndClose(rig::run);
        }

        private void run() throws IOException {
            source();
            source = previous -> Token.of("t" + fetches.get()).withExpiresIn(lifetime);
            CurfewClient api = client(echo, "auth.refresh.ahead=20m");
            assertThat(sentBy(api)).isEqualTo("Bearer t1");

            WallClock.move(Duration.ofMinutes(10));
            assertThat(sentBy(api)).as("still good").isEqualTo("Bearer t1");
            assertThat(fetches).hasValue(1);

            WallClock.move(Duration.ofHours(1));
            assertThat(sentBy(api)).as("expired").isEqualTo("Bearer t2");

            WallClock.move(Duration.ofMinutes(45));
            assertThat(sentBy(api)).as("due").isEqualTo("Bearer t2");
            Waits.eventually(() -> assertThat(sentBy(api)).isEqualTo("Bearer t3"));

            lifetime = Duration.ofSeconds(2);
            WallClock.move(Duration.ofHours(2));
            assertThat(sentBy(api)).isEqualTo("Bearer t4");
            WallClock.move(Duration.ofDays(-1));
            Waits.eventually(() -> assertThat(sentBy(api)).as("set back").isNotEqualTo("Bearer t4"));
        }

        private static String sentBy(CurfewClient api) {
            return api.get("/").fetch(String.class);
        }
    }

    @Test
    @Timeout(240)
    void aTokenAgesByWhicheverClockHasGoneFurther(@TempDir Path directory) throws Exception {
        WallClock.run(Sleeper.class, directory);
    }
}
