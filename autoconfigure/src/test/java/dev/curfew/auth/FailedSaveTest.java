package dev.curfew.auth;

import static dev.curfew.support.Waits.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CurfewClient;
import dev.curfew.Registration;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.MapStore;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/** After a rotation that could not be saved, the store still shows a spent refresh token, which nobody may use. */
class FailedSaveTest extends StoreRig {

    private final Semaphore lock = new Semaphore(1);
    private final AtomicInteger writes = new AtomicInteger();
    private final MapStore store = new MapStore() {
        @Override
        public boolean replace(String key, String expected, String value) {
            writes.incrementAndGet();
            return super.replace(key, expected, value);
        }

        @Override
        public Registration tryLock(String key, Duration lease) {
            return lock.tryAcquire() ? lock::release : null;
        }
    };

    @BeforeEach
    void rotatingTokens() {
        bean("mine", TokenStore.class, store);
        useIssuer("refresh-token=r0");
        properties("curfew.defaults.auth.store.key=k", "curfew.defaults.auth.store.lease=1h");
    }

    private CurfewClient instanceThatCouldNotSave() {
        store.full = true;
        CurfewClient api = client(upstream, "auth.store.bean=mine");
        assertThat(failure(TokenRefreshException.class, api.get("/"))).hasMessageContaining("cannot be written");
        return api;
    }

    @Test
    void anotherInstanceThatAsksFirstGetsTheNewToken(@TempDir Path home) throws IOException {
        LettuceConnectionFactory connections = useRedis(closing(new Redis(home)).connect());
        RedisConnection redis = closing(connections.getConnection());
        CurfewClient other = client(upstream, "auth.store.type=redis");
        other.get("/").send();

        identity.revoke();
        identity.beforeIssuing = () -> redis.serverCommands().setConfig("maxmemory", "1");
        assertThat(failure(
                        TokenRefreshException.class,
                        client(upstream, "auth.store.type=redis").get("/")))
                .hasMessageContaining("cannot be written");
        identity.beforeIssuing = () -> {};
        redis.serverCommands().setConfig("maxmemory", "0");

        assertThat(other.get("/").fetch(String.class)).isEqualTo("Bearer a2");
        identity.revoke();
        assertThat(other.get("/").fetch(String.class)).isEqualTo("Bearer a3");
        assertThat(tokens.count()).isEqualTo(3);
    }

    @Test
    void anIdleInstanceKeepsTheLockAndTriesUntilTheTokenIsSaved() {
        CurfewClient api = instanceThatCouldNotSave();
        eventually(() -> assertThat(writes).hasValueGreaterThan(2));
        assertThat(lock.availablePermits()).isZero();

        store.full = false;
        eventually(() -> assertThat(lock.availablePermits()).isOne());
        assertThat(store.entries.get("k")).contains("\"r1\"");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        assertThat(tokens.count()).isOne();
        assertThat(lock.availablePermits()).as("released once").isOne();
    }

    @Test
    void aTokenThatWasSavedLateGivesWayToANewerOne() {
        CurfewClient api = instanceThatCouldNotSave();
        store.full = false;
        CurfewClient other = client(upstream, "auth.store.bean=mine");
        assertThat(other.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        identity.revoke();
        assertThat(other.get("/").fetch(String.class)).isEqualTo("Bearer a2");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a2");
        assertThat(tokens.count()).isEqualTo(2);
    }

    @Test
    void aLogoutReleasesTheLock() {
        instanceThatCouldNotSave();
        store.full = false;
        context.getBean(Tokens.class).clear("api");
        eventually(() -> assertThat(lock.availablePermits()).isOne());
        assertThat(store.entries.get("k")).doesNotContain("\"r1\"");
    }

    @Test
    void soDoesAShutdownThatSavesTheToken() {
        instanceThatCouldNotSave();
        store.full = false;
        context.close();
        assertThat(store.entries.get("k")).contains("\"r1\"");
        eventually(() -> assertThat(lock.availablePermits()).isOne());
    }

    @Test
    void clientCredentialsReleaseTheLockAtOnce() {
        store.full = true;
        CurfewClient api = client(upstream, "auth.store.bean=mine", "auth.oauth2.refresh-token=");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        assertThat(lock.availablePermits()).isOne();
    }
}
