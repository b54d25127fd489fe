package dev.curfew;

import static dev.curfew.support.Waits.inParallel;
import static dev.curfew.support.Waits.pause;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.curfew.support.Conversation;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpHeaders;

class InterceptorsTest extends Rig {

    static Interceptor adding(String mark) {
        return (request, chain) -> chain.proceed(request.withAddedHeader("X-Trail", mark));
    }

    @Order(2)
    static class OnClass implements Interceptor {
        @Override
        public RawResponse intercept(Request request, Chain chain) {
            return adding("class").intercept(request, chain);
        }
    }

    @ForClients("other")
    static class ByInterface implements Interceptor, Ordered {
        @Override
        public RawResponse intercept(Request request, Chain chain) {
            return adding("ordered").intercept(request, chain);
        }

        @Override
        public int getOrder() {
            return 3;
        }
    }

    static class Methods {
        @Bean
        Interceptor unordered(CurfewClient api) {
            return adding("last-" + api.name());
        }

        @Bean
        @Order(1)
        @ForClients("api")
        Interceptor first() {
            return adding("method");
        }
    }

    @Test
    void beansRunInOrderForTheirClientsAndMayInjectOne() {
        Server server = okServer();
        register(Methods.class, ByInterface.class, OnClass.class);
        CurfewClients clients =
                start("curfew.defaults.base-url=" + server.url(), "curfew.clients.api=", "curfew.clients.other=");
        clients.get("api").get("/").send();
        clients.get("other").get("/").send();
        assertThat(server.requests())
                .extracting(request -> request.header("X-Trail"))
                .containsExactly("method|class|last-api", "class|ordered|last-api");
    }

    static class CallsWhileCreated {
        @Bean
        Interceptor eager(CurfewClient api) {
            return adding(api.get("/").fetch(Book.class).title());
        }
    }

    @Test
    void aBeanMayCallTheClientWhileItIsCreated() {
        Server server = okServer();
        register(CallsWhileCreated.class);
        client(server).get("/").send();
        assertThat(server.requests())
                .extracting(request -> request.header("X-Trail"))
                .containsExactly(null, "Dune");
    }

    @Test
    void anUnknownClientNameStopsStartUp() {
        register(ByInterface.class);
        assertThatThrownBy(() -> client(okServer()))
                .rootCause()
                .hasMessageContainingAll("@ForClients(\"other\")", "[api]");
    }

    @Test
    void oneRunsForTheCallAndOneForEachAttempt() {
        CurfewClient api = client(
                server(request -> request.reply(request.number() < 3 ? 503 : 200, "")),
                "retry.max-retries=2",
                "retry.backoff=1ms",
                "auth.bearer.token=t");
        List<String> seen = new ArrayList<>();
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            seen.add("attempt " + chain.attempts() + " " + request.header("Authorization"));
            return chain.proceed(request);
        }));
        api.intercept((request, chain) -> {
            seen.add("call " + chain.clientName() + " " + request.attributes() + " "
                    + chain.remaining().isPresent());
            return chain.proceed(request);
        });
        api.get("/").attribute("a", 1).send();
        assertThat(seen)
                .containsExactly(
                        "call api {a=1} true", "attempt 1 Bearer t", "attempt 2 Bearer t", "attempt 3 Bearer t");
    }

    @Test
    void oneMayAnswerProceedAgainReplaceOrRecover() {
        Server server = server(request -> {
            switch (request.target()) {
                case "/gone" -> request.endless(410, 50);
                case "/broken" -> request.reset();
                default -> request.reply(200, "plain");
            }
        });
        CurfewClient api = client(server, "pool.max-connections=1");
        api.intercept((request, chain) -> {
            if (request.uri().getPath().equals("/local")) {
                return RawResponse.of(200).withBody("answered");
            }
            try {
                RawResponse response = chain.proceed(request);
                response = response.status() == 410
                        ? chain.proceed(request.withUri(request.uri().resolve("/new")))
                        : response;
                return response.withBody(response.bodyAsString().toUpperCase(Locale.ROOT));
            } catch (NetworkException e) {
                return RawResponse.of(200).withBody("recovered");
            }
        });
        assertThat(Stream.of("/local", "/broken", "/gone")
                        .map(path -> api.get(path).fetch(String.class)))
                .containsExactly("answered", "recovered", "PLAIN");
        assertThat(server.targets()).containsExactly("/broken", "/gone", "/new");
        assertAllGivenBack(api);
    }

    @Test
    void oneThatReturnsNullIsNamed() {
        bean("sloppy", Interceptor.class, (request, chain) -> null);
        assertThat(failure(IllegalStateException.class, client(okServer()).get("/")))
                .hasMessageContaining("sloppy returned null");
    }

    @Test
    void addingAndRemovingIsSafeUnderLoad() {
        CurfewClient api = client(server(request -> request.reply(200, "" + request.header("X-Trail"))));
        api.intercept(adding("fixed"));
        inParallel(6, thread -> {
            for (int i = 0; i < 100; i++) {
                try (Registration mine = api.intercept(adding("t" + thread))) {
                    assertThat(api.get("/").fetch(String.class))
                            .startsWith("fixed")
                            .containsOnlyOnce("t" + thread);
                }
                assertThat(api.get("/").fetch(String.class)).doesNotContain("t" + thread);
            }
            return null;
        });
    }

    @Test
    void aFallbackForATimeoutReachesEveryKindOfCaller() {
        bean("fallback", Interceptor.class, (request, chain) -> {
            try {
                return chain.proceed(request);
            } catch (CallTimeoutException e) {
                return RawResponse.of(200).withBody("fallback");
            }
        });
        CurfewClient api = client(server(Conversation::hang), "call-timeout=200ms");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("fallback");
        assertThat(api.get("/").stream().body()).hasContent("fallback");
        assertThat(api.restClient().get().retrieve().body(String.class)).isEqualTo("fallback");
        assertAllGivenBack(api);
    }

    static class InParent {
        @Bean
        @Order(1)
        Interceptor inherited() {
            return adding("parent");
        }

        @Bean
        @ForClients("a-siblings")
        Interceptor narrowed() {
            return adding("narrowed");
        }

        @Bean
        Interceptor shadowed() {
            return adding("shadowed");
        }
    }

    @Test
    void aParentContextsBeansRunAsTheyWouldBeInjected() {
        Server server = okServer();
        AnnotationConfigApplicationContext parent = closing(new AnnotationConfigApplicationContext(InParent.class));
        setUp(application -> application.setParent(parent));
        register(OnClass.class);
        bean("shadowed", Interceptor.class, adding("child"));
        client(server).get("/").send();
        assertThat(server.requests())
                .extracting(request -> request.header("X-Trail"))
                .containsExactly("parent|class|child");
    }

    @Test
    void timeInOneIsTheApplicationsBeforeAndAfterItProceeds() {
        CurfewClient api = client(okServer());
        api.intercept(Interceptor.perAttempt((request, chain) -> {
            pause(100);
            RawResponse response = chain.proceed(request);
            pause(100);
            return response;
        }));
        assertThat(api.get("/").send().timings().get(Phase.APPLICATION)).isGreaterThanOrEqualTo(Duration.ofMillis(200));
    }

    @Test
    void oneThatThrowsLeavesNoConnectionInTheWayOfARetry() {
        CurfewClient api =
                client(server(request -> request.endless(200, 0)), "pool.max-connections=1", "call-timeout=10s");
        api.intercept((request, chain) -> {
            assertThat(catchThrowable(() -> chain.proceed(request))).hasMessage("refused");
            assertThat(api.stats().leased()).isZero();
            return RawResponse.of(204);
        });
        api.intercept((request, chain) -> {
            chain.proceed(request);
            throw new IllegalStateException("refused");
        });
        assertThat(api.get("/").send().status()).isEqualTo(204);
    }

    @Test
    void oneSeesEveryAttributeAndMayChangeAResponsesHeadersAndBody() {
        CurfewClient api = client(okServer());
        api.intercept((request, chain) -> chain.proceed(request)
                .withHeader(
                        "X-Seen",
                        request.attributes().get("a") + ","
                                + request.attributes().get("b"))
                .withHeader("Content-Type", null)
                .withBody("short"));
        HttpHeaders headers = api.get("/")
                .attribute("a", 1)
                .attribute("b", 2)
                .send(String.class)
                .headers();
        assertThat(Stream.of("X-Seen", "Content-Type", "Content-Length").map(headers::getFirst))
                .containsExactly("1,2", null, "5");
    }

    @ParameterizedTest
    @CsvSource({"ISO-8859-1, é, ISO-8859-1", "ISO-8859-1, 東京, UTF-8", "'\"us-ascii\"', é, '\"UTF-8\"'"})
    void textThatOnePutsInAResponseIsNotLostToItsCharset(String declared, String text, String then) {
        CurfewClient api = client(
                server(request -> request.reply(200, "", "Content-Type: text/plain; charset=" + declared + "; a=b")));
        api.intercept((request, chain) -> chain.proceed(request).withBody(text));
        Response<String> response = api.get("/").send(String.class);
        assertThat(response.body()).isEqualTo(text);
        assertThat(response.headers().getFirst("Content-Type")).isEqualTo("text/plain; charset=" + then + "; a=b");
    }
}
