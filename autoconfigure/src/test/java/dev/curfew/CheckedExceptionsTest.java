package dev.curfew;

import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.auth.Token;
import dev.curfew.auth.TokenSource;
import dev.curfew.auth.TokenStore;
import dev.curfew.support.Conversation;
import dev.curfew.support.MapStore;
import dev.curfew.support.Rig;
import io.micrometer.observation.Observation;
import io.micrometer.observation.ObservationHandler;
import io.micrometer.observation.ObservationRegistry;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** Code in Kotlin, or with Lombok's SneakyThrows, throws checked exceptions that its signature does not declare. */
class CheckedExceptionsTest extends Rig {

    private final SQLException checked = new SQLException("the database is away");

    @SuppressWarnings("unchecked")
    private <E extends Exception> RuntimeException undeclared() throws E {
        throw (E) checked;
    }

    private CurfewClient clientWith(TokenStore store) {
        bean("source", TokenSource.class, previous -> Token.of("t"));
        bean("mine", TokenStore.class, store);
        return client(okServer(), "auth.token-source=source", "auth.store.bean=mine");
    }

    @Test
    void aSignalsListenerDoesNotKeepACallFromBeingCancelled() {
        CancelSignal signal = new CancelSignal();
        signal.onCancel(reason -> {
            throw undeclared();
        });
        CompletableFuture<Response<Void>> call =
                client(server(Conversation::hang)).get("/").cancelOn(signal).sendAsync();
        signal.cancel("enough");
        assertThat(failureOf(call)).isInstanceOf(CallCancelledException.class);
    }

    @Test
    void aStoreIsNamedAsTheCause() {
        CurfewClient api = clientWith(new MapStore() {
            @Override
            public String load(String key) {
                throw undeclared();
            }
        });
        assertThat(failure(TokenRefreshException.class, api.get("/")))
                .hasMessageContaining("cannot be read")
                .hasRootCause(checked);
    }

    @Test
    void aLockThatCannotBeReleasedDoesNotFailTheRefresh() {
        CurfewClient api = clientWith(new MapStore() {
            @Override
            public Registration tryLock(String key, Duration lease) {
                return () -> {
                    throw undeclared();
                };
            }
        });
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
    }

    @Test
    void aCoalescedCallKeepsItAsTheCause() {
        bean("judge", RetryPredicate.class, (request, response, failure) -> {
            throw undeclared();
        });
        CurfewClient api = client(okServer(), "coalesce=true", "retry.max-retries=1", "retry.predicate=judge");
        assertThatThrownBy(() -> api.get("/").fetch(Book.class)).cause().isSameAs(checked);
        assertAllGivenBack(api);
    }

    @Test
    void anObservationsHandlerDoesNotChangeTheOutcome() {
        ObservationRegistry observations = ObservationRegistry.create();
        observations.observationConfig().observationHandler(new ObservationHandler<>() {
            @Override
            public void onStop(Observation.Context context) {
                throw undeclared();
            }

            @Override
            public boolean supportsContext(Observation.Context context) {
                return true;
            }
        });
        bean("observations", ObservationRegistry.class, observations);
        CurfewClient api = client(okServer());
        assertThat(api.get("/").fetch(Book.class)).isEqualTo(DUNE);
        assertAllGivenBack(api);
    }
}
