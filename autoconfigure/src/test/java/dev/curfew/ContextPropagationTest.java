package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static dev.curfew.support.Waits.failureOf;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.context.ContextRegistry;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.util.Assert;

/** A thread local that the application has registered with Micrometer follows a call to the threads that work for it. */
class ContextPropagationTest extends Rig {

    private static final String GONE = "the tenant is gone";
    private static final ThreadLocal<String> TENANT = new ThreadLocal<>();

    private final Server echo = server(request -> request.reply(200, request.header("X-Tenant")));

    @BeforeEach
    void registerTheTenant() {
        ContextRegistry.getInstance().registerThreadLocalAccessor("tenant", this::read, this::enter, TENANT::remove);
        closing(() -> ContextRegistry.getInstance().removeThreadLocalAccessor("tenant"));
        closing(TENANT::remove);
    }

    private String read() {
        Assert.state(!"unreadable".equals(TENANT.get()), GONE);
        return TENANT.get();
    }

    private void enter(String tenant) {
        Assert.state(!tenant.equals("removed"), GONE);
        TENANT.set(tenant);
    }

    @Test
    void anAsynchronousCallHasItsCallersValueAndLeavesNoneBehind() throws Exception {
        ExecutorService one = asyncThreads(1);
        bean(
                "tenant",
                Interceptor.class,
                (request, chain) -> chain.proceed(request.withHeader("X-Tenant", TENANT.get())));
        CurfewClient api = client(echo);
        TENANT.set("acme");
        assertThat(api.get("/").fetchAsync(String.class).join()).isEqualTo("acme");
        assertThat(one.submit(TENANT::get).get()).isNull();
    }

    @Test
    void soHasASharedExchange() {
        bean(
                "transport",
                Transport.class,
                (request, ended) -> RawResponse.of(200).withBody(TENANT.get()));
        CurfewClient api = client(echo, "coalesce=true");
        TENANT.set("acme");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("acme");
    }

    @Test
    void andSoHasAHedge() {
        Thread caller = Thread.currentThread();
        bean("transport", Transport.class, (request, ended) -> {
            if (Thread.currentThread().equals(caller)) {
                CountDownLatch lost = new CountDownLatch(1);
                ended.onCancel(reason -> lost.countDown());
                awaitLatch(lost);
                return RawResponse.of(500);
            }
            return RawResponse.of(200).withBody(TENANT.get());
        });
        CurfewClient api = client(echo, "hedge-after=10ms");
        TENANT.set("acme");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("acme");
    }

    @ParameterizedTest
    @ValueSource(strings = {"unreadable", "removed"})
    void aValueThatCannotBeCarriedFailsAnAsynchronousCallWithTheCause(String tenant) {
        CurfewClient api = client(echo);
        TENANT.set(tenant);
        assertThat(failureOf(api.get("/").sendAsync())).hasMessage(GONE);
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(strings = {"unreadable", "removed"})
    void andOneThatSharesAnExchangeButNotTheNextOne(String tenant) {
        CurfewClient api = client(server(request -> request.reply(200, "ok")), "coalesce=true", "call-timeout=10s");
        TENANT.set(tenant);
        assertThat(catchThrowable(() -> api.get("/").fetch(String.class))).hasMessage(GONE);
        TENANT.set("acme");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("ok");
        assertAllGivenBack(api);
    }

    @ParameterizedTest
    @ValueSource(strings = {"unreadable", "removed"})
    void butNotOneThatNeedsNoHedge(String tenant) {
        CurfewClient api = client(server(request -> request.reply(200, "ok")), "hedge-after=10s");
        TENANT.set(tenant);
        assertThat(api.get("/").fetch(String.class)).isEqualTo("ok");
    }
}
