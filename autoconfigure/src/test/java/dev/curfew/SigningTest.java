package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Named.named;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.springframework.http.client.ClientHttpRequestInterceptor;

/** A signature holds only if the server gets what the signer saw. */
class SigningTest extends Rig {

    private final Server server = okServer();
    private final List<String> signed = new ArrayList<>();
    private String signedUrl;

    private final Interceptor signer = Interceptor.perAttempt((request, chain) -> {
        request.forEachHeader((name, value) -> signed.add(name + ": " + value));
        signedUrl = request.uri().toString();
        return chain.proceed(request);
    });

    private void assertSentAsSigned() {
        assertThat(signed).isNotEmpty();
        assertThat(server.last().headerLines()).containsAll(signed);
    }

    static Stream<Named<Function<CurfewClient, Call>>> calls() {
        return Stream.of(
                named("odd text", api -> api.get("/{key}", "a b+ü/*").query("q", "a b+&ü")),
                named("JSON", api -> api.post("/").body(DUNE)),
                named("multipart", api -> api.post("/").multipart(Map.of("file", new byte[3]))),
                named("a range", api -> api.get("/").header("Range", "bytes=5-9")),
                named("own cookies", api -> api.get("/").header("Cookie", "a=1;b=2")),
                named("Expect", api -> api.put("/").body("Dune").header("Expect", "100-continue")),
                named("chunks", api -> api.put("/").body("Dune").header("Transfer-Encoding", "chunked")),
                named("a wrong length", api -> api.put("/").body("Düne").header("Content-Length", "4")),
                named("a length and no body", api -> api.get("/").header("Content-Length", "0")));
    }

    @ParameterizedTest
    @MethodSource("calls")
    void allThatASignerSeesIsSentAsItSawIt(Function<CurfewClient, Call> call) {
        CurfewClient api = client(server, "cookies.enabled=true", "cache.enabled=true", "deadline-header=X-Left");
        api.intercept(signer);

        call.apply(api).fetch(Book.class);

        assertSentAsSigned();
        assertThat(server.url() + server.last().target()).isEqualTo(signedUrl);
    }

    @ParameterizedTest
    @MethodSource("calls")
    void soIsAllThatASpringInterceptorSees(Function<CurfewClient, Call> call) {
        bean("signer", ClientHttpRequestInterceptor.class, (request, body, execution) -> {
            request.getHeaders().forEach((name, values) -> values.forEach(value -> signed.add(name + ": " + value)));
            return execution.execute(request, body);
        });

        call.apply(client(server, "interceptors=signer")).fetch(Book.class);

        assertSentAsSigned();
    }

    @Test
    void soIsWhatAnEarlierInterceptorAdds() {
        CurfewClient api = client(server);
        api.intercept(
                Interceptor.perAttempt((request, chain) -> chain.proceed(request.withHeader("Range", "bytes=5-"))));
        api.intercept(signer);

        api.get("/").send();

        assertThat(signed).contains("Range: bytes=5-", "Accept-Encoding: identity");
        assertSentAsSigned();
    }

    @Test
    void aLengthThatIsRightCanBeSigned() {
        CurfewClient api = client(server);
        api.intercept(signer);

        api.put("/").body("Dune").header("Content-Length", "4").send();

        assertThat(signed).contains("Content-Length: 4");
        assertSentAsSigned();
    }
}
