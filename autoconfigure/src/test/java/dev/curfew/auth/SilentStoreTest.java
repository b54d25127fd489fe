package dev.curfew.auth;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.eventually;
import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CallCancelledException;
import dev.curfew.CurfewClient;
import dev.curfew.Registration;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.MapStore;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.data.redis.core.StringRedisTemplate;

/** A store that is down may hang, and not fail. */
class SilentStoreTest extends StoreRig {

    private final CountDownLatch outageOver = new CountDownLatch(1);
    private final AtomicInteger hanging = new AtomicInteger();
    private final AtomicInteger unlocks = new AtomicInteger();

    @BeforeEach
    void clientCredentials() {
        useIssuer("client-secret=s");
        properties("curfew.defaults.auth.refresh.timeout=3s");
    }

    private MapStore storeThatHangsIn(String operation) {
        MapStore store = new MapStore() {
            @Override
            public String load(String key) {
                reach("load");
                return super.load(key);
            }

            @Override
            public boolean replace(String key, String expected, String value) {
                reach("replace");
                return super.replace(key, expected, value);
            }

            @Override
            public Registration tryLock(String key, Duration lease) {
                reach("lock");
                return () -> {
                    reach("unlock");
                    unlocks.incrementAndGet();
                };
            }

            private void reach(String point) {
                if (point.equals(operation)) {
                    hanging.incrementAndGet();
                    awaitLatch(outageOver);
                }
            }

            @Override
            public String toString() {
                return "of the shop";
            }
        };
        bean("mine", TokenStore.class, store);
        properties("curfew.defaults.auth.store.bean=mine");
        return store;
    }

    @Test
    void aRefreshThatShutdownCutsOffGivesItsLockBack() {
        CountDownLatch asked = identity.holdUntil(outageOver);
        storeThatHangsIn("nothing");
        closing(outageOver::countDown);
        CompletableFuture<?> call = client(upstream).get("/").sendAsync();
        awaitLatch(asked);

        context.close();

        assertThat(failureOf(call)).isInstanceOf(CallCancelledException.class);
        eventually(() -> assertThat(unlocks).hasValue(1));
    }

    @Test
    void clientCredentialsOutliveARedisThatDiesAfterItWasConnected(@TempDir Path home) throws IOException {
        Redis redis = closing(new Redis(home));
        LettuceConnectionFactory connections = useRedis(redis.connect());
        assertThat(new StringRedisTemplate(connections).hasKey("connected")).isFalse();
        CurfewClient api = client(upstream, "auth.store.type=redis");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        redis.close();
        for (String next : new String[] {"Bearer a2", "Bearer a3"}) {
            identity.revoke();
            assertThat(api.get("/").fetch(String.class)).isEqualTo(next);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"load", "lock", "replace", "unlock"})
    void clientCredentialsGoOnWithoutTheStoreAndReturnToIt(String operation) {
        MapStore store = storeThatHangsIn(operation);
        CurfewClient api = client(upstream);
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
        identity.revoke();
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a2");
        assertThat(hanging).as("an outage holds one thread").hasValue(1);

        outageOver.countDown();
        eventually(() -> {
            identity.revoke();
            String token = api.get("/").fetch(String.class).substring("Bearer ".length());
            assertThat(store.entries.values()).singleElement().asString().contains('"' + token + '"');
        });
    }

    @Test
    void aLockThatComesTooLateIsGivenBack() {
        storeThatHangsIn("lock");
        client(upstream).get("/").send();
        outageOver.countDown();
        eventually(() -> assertThat(unlocks).hasValue(1));
    }

    @Test
    void aRefreshTokenWaitsForTheStoreAndTheTimeoutNamesIt() {
        storeThatHangsIn("load");
        CurfewClient api = client(upstream, "auth.oauth2.refresh-token=r0");
        assertThat(failure(TokenRefreshException.class, api.get("/")))
                .hasMessageContaining("3000 ms ran out while the token store of the shop did not answer");
        assertThat(tokens.count()).isZero();
        outageOver.countDown();
        eventually(
                () -> assertThat(context.getBean(Tokens.class).current("api")).isPresent());
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer a1");
    }
}
