package dev.curfew;

import static dev.curfew.support.Waits.awaitLatch;
import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Server;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.mockito.Mockito;
import org.slf4j.MDC;
import org.springframework.cloud.client.DefaultServiceInstance;
import org.springframework.cloud.client.ServiceInstance;
import org.springframework.cloud.client.loadbalancer.LoadBalancerClient;
import org.springframework.cloud.client.loadbalancer.RequestData;
import org.springframework.cloud.client.loadbalancer.RequestDataContext;
import org.springframework.cloud.loadbalancer.annotation.LoadBalancerClients;
import org.springframework.cloud.loadbalancer.core.ServiceInstanceListSupplier;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;

/** Which instance gets an attempt at an {@code lb://} URL, and what the load balancer knows when it chooses. */
final class InstanceChoiceTest extends BalancerRig {

    @LoadBalancerClients(defaultConfiguration = Hints.class)
    static class Hinted {}

    static class Hints {
        @Bean
        ServiceInstanceListSupplier instances(ConfigurableApplicationContext context) {
            return ServiceInstanceListSupplier.builder()
                    .withBlockingDiscoveryClient()
                    .withHints()
                    .build(context);
        }
    }

    private static ServiceInstance instance(String name, Server server) {
        Map<String, String> metadata = Map.of("hint", name, "API_VERSION", name.equals("blue") ? "1" : "2");
        return new DefaultServiceInstance(name, "orders", "127.0.0.1", server.port(), false, metadata);
    }

    private Server answering(String name) {
        return server(request -> request.reply(200, name));
    }

    private void discover(Server blue, Server green) {
        discover(List.of(instance("blue", blue), instance("green", green)));
    }

    private CurfewClient blueAndGreen(String... properties) {
        discover(answering("blue"), answering("green"));
        properties(properties);
        return client("lb://orders");
    }

    private void chooseBy(Function<RequestData, ServiceInstance> choice) {
        bean("balancer", LoadBalancerClient.class, Mockito.mock(LoadBalancerClient.class, asked -> {
            if (!asked.getMethod().getName().equals("choose")) {
                return Mockito.RETURNS_DEFAULTS.answer(asked);
            }
            org.springframework.cloud.client.loadbalancer.Request<RequestDataContext> request = asked.getArgument(1);
            return choice.apply(request.getContext().getClientRequest());
        }));
    }

    private static List<String> answersTo(Supplier<Call> call) {
        return Stream.generate(() -> call.get().fetch(String.class)).limit(4).toList();
    }

    @Test
    void aHintHeaderPicksTheInstance() {
        register(Hinted.class);
        CurfewClient api = blueAndGreen();
        assertThat(answersTo(() -> api.get("/"))).containsOnly("blue", "green");
        assertThat(answersTo(() -> api.get("/").header("x-sc-lb-hint", "green")))
                .containsOnly("green");
    }

    @ParameterizedTest
    @ValueSource(strings = {"hint.default", "hint.orders", "clients.orders.hint.default"})
    void aHintPropertyPicksTheInstanceUnlessAHeaderDoes(String key) {
        register(Hinted.class);
        CurfewClient api = blueAndGreen("spring.cloud.loadbalancer." + key + "=blue");
        assertThat(answersTo(() -> api.get("/"))).containsOnly("blue");
        assertThat(answersTo(() -> api.get("/").header("X-SC-LB-Hint", "green")))
                .containsOnly("green");
    }

    @ParameterizedTest
    @ValueSource(strings = {"sc-lb-instance-id=green", "a=b=; flag; sc-lb-instance-id=green;z="})
    void aStickyCookiePicksTheInstance(String cookies) {
        CurfewClient api = blueAndGreen("spring.cloud.loadbalancer.configurations=request-based-sticky-session");
        assertThat(answersTo(() -> api.get("/").header("Cookie", cookies))).containsOnly("green");
    }

    @Test
    void anApiVersionPicksTheInstance() {
        CurfewClient api = blueAndGreen(
                "spring.cloud.loadbalancer.configurations=api-version",
                "spring.cloud.loadbalancer.api-version.header=X-Version");
        assertThat(answersTo(() -> api.get("/").header("X-Version", "1"))).containsOnly("blue");
        assertThat(answersTo(() -> api.get("/").header("X-Version", "2"))).containsOnly("green");
    }

    @Test
    void aBalancerOfYourOwnSeesTheRequestAndTheCallersContext() {
        Server server = okServer();
        CompletableFuture<String> seen = new CompletableFuture<>();
        chooseBy(request -> {
            seen.complete(request.getHttpMethod() + " " + request.getUrl() + " "
                    + request.getAttributes().get("shard") + " " + MDC.get("tenant"));
            return instance("blue", server);
        });
        CurfewClient api = client("lb://orders/v1");
        try (MDC.MDCCloseable tenant = MDC.putCloseable("tenant", "acme")) {
            api.put("/7?a=b").attribute("shard", 3).send();
        }
        assertThat(seen).isCompletedWithValue("PUT lb://orders/v1/7?a=b 3 acme");
    }

    /** Another call takes the other instance's turn, so that the round robin comes back to the first. */
    @ParameterizedTest
    @CsvSource({"false, false", "true, false", "true, true"})
    void aRetryAvoidsTheInstanceThatFailed(boolean coalesce, boolean attemptInterceptor) {
        CountDownLatch arrived = new CountDownLatch(1);
        CountDownLatch turnTaken = new CountDownLatch(1);
        Function<String, Server> failingFirst = name -> server(request -> {
            if (request.target().equals("/retried") && arrived.getCount() > 0) {
                arrived.countDown();
                awaitLatch(turnTaken);
                request.reply(503, "");
            } else {
                request.reply(200, name);
            }
        });
        discover(failingFirst.apply("blue"), failingFirst.apply("green"));
        if (attemptInterceptor) {
            bean("perAttempt", Interceptor.class, Interceptor.perAttempt((request, chain) -> chain.proceed(request)));
        }
        CurfewClient api = client("lb://orders", "retry.max-retries=1", "retry.backoff=1ms", "coalesce=" + coalesce);
        CompletableFuture<String> retried = api.get("/retried").fetchAsync(String.class);
        awaitLatch(arrived);
        String other = api.get("/between").fetch(String.class);
        turnTaken.countDown();
        assertThat(retried.join()).isEqualTo(other);
    }

    @Test
    void aHedgeAvoidsTheInstanceThatIsSlow() {
        ServiceInstance slow = instance("blue", server(request -> request.hang()));
        ServiceInstance quick = instance("green", answering("green"));
        AtomicInteger asked = new AtomicInteger();
        chooseBy(request -> asked.incrementAndGet() <= 2 ? slow : quick);
        assertThat(client("lb://orders", "hedge-after=2s").get("/").fetch(String.class))
                .isEqualTo("green");
    }

    @Test
    void aRetryReturnsToTheOnlyInstance() {
        Server server = server(request -> request.reply(request.number() == 1 ? 503 : 200, "again"));
        AtomicInteger asked = new AtomicInteger();
        chooseBy(request -> {
            asked.incrementAndGet();
            return instance("blue", server);
        });
        CurfewClient api = client("lb://orders", "retry.max-retries=1", "retry.backoff=1ms");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("again");
        assertThat(asked)
                .as("once for the first attempt, three times for the retry")
                .hasValue(4);
    }

    @Test
    void aBalancerThatFailsIsNotTakenForAMissingService() {
        RuntimeException outage = new IllegalStateException("discovery is down");
        chooseBy(request -> {
            throw outage;
        });
        assertThat(failure(NetworkException.class, client("lb://orders").get("/")))
                .hasMessageContaining("failed to choose an instance of 'orders'")
                .hasCause(outage);
    }

    @Test
    void anInstanceWhoseSchemeIsHttpsIsCalledOverTls() {
        Server server = tlsServer(request -> request.reply(200, "secure"));
        chooseBy(request -> new DefaultServiceInstance("1", "orders", "127.0.0.1", server.port(), false) {
            @Override
            public String getScheme() {
                return "https";
            }
        });
        assertThat(client("lb://orders", "ssl.bundle=test").get("/").fetch(String.class))
                .isEqualTo("secure");
    }
}
