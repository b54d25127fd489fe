package dev.curfew;

import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.WallClock;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** HttpClient and Resilience4j tell time by the wall clock. */
class ClockSetBackTest {

    static final class Program extends Rig {

        private static final Duration BACK = Duration.ofDays(-1);

        public static void main(String[] arguments) throws Throwable {
            Program rig = new Program();
            rig.runAndClose(rig::run);
        }

        private void run() throws IOException {
            Server server = server(request -> request.reply(request.target().equals("/down") ? 500 : 200, ""));
            Server kept =
                    server(request -> request.reply(200, "", "Cache-Control: max-age=" + request.header("X-For")));
            Server idle = okServer();
            CurfewClients clients = start(
                    "curfew.clients.guarded.base-url=" + server.url(),
                    "curfew.clients.guarded.circuit-breaker.minimum-number-of-calls=1",
                    "curfew.clients.guarded.circuit-breaker.wait-duration-in-open-state=2s",
                    "curfew.clients.cached.base-url=" + kept.url(),
                    "curfew.clients.cached.cache.enabled=true",
                    "curfew.clients.pooled.base-url=" + idle.url(),
                    "curfew.clients.pooled.pool.idle-timeout=2s");
            theCircuitTriesAgain(clients.get("guarded"));
            anEntryGoesStale(clients.get("cached"));
            anIdleConnectionCloses(clients.get("pooled"), idle);
        }

        private static void theCircuitTriesAgain(CurfewClient api) throws IOException {
            failure(StatusException.class, api.get("/down"));
            WallClock.move(BACK);
            eventually(() -> assertThatCode(api.get("/")::send).doesNotThrowAnyException());
        }

        private static void anEntryGoesStale(CurfewClient api) throws IOException {
            assertThat(isKept(api, 3)).isFalse();
            WallClock.move(BACK);
            eventually(() -> assertThat(isKept(api, 3)).as("stale").isFalse());

            assertThat(isKept(api, 600)).isFalse();
            WallClock.move(Duration.ofMinutes(5));
            assertThat(isKept(api, 600)).as("the cache still works").isTrue();
        }

        private static boolean isKept(CurfewClient api, int maxAge) {
            return api.get("/").header("X-For", "" + maxAge).send(String.class).fromCache();
        }

        private static void anIdleConnectionCloses(CurfewClient api, Server server) throws IOException {
            api.get("/").send();
            WallClock.move(BACK);
            eventually(() -> assertThat(server.openConnections()).isZero());
        }
    }

    @Test
    @Timeout(240)
    void noWaitGrowsWhenTheClockIsSetBack(@TempDir Path directory) throws Exception {
        WallClock.run(Program.class, directory);
    }
}
