package dev.curfew.auth;

import static dev.curfew.support.Waits.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.Interceptor;
import dev.curfew.NetworkException;
import dev.curfew.Params;
import dev.curfew.SizeLimitException;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Certificates;
import dev.curfew.support.Relay;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.net.URLDecoder;
import java.time.Duration;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OAuth2Test extends Rig {

    private CurfewClient oauth(String tokenUrl, String... settings) {
        Stream.of(settings).forEach(setting -> properties("curfew.clients.api.auth.oauth2." + setting));
        properties("curfew.defaults.auth.oauth2.client-id=shop");
        return client(
                server(request -> request.reply(200, request.header("Authorization"))),
                "auth.oauth2.token-url=" + tokenUrl);
    }

    private Server issuing() {
        return server(request -> request.json("{\"access_token\":\"t\"}"));
    }

    @Test
    void theRequestHasScopesAndExtraParametersAndNothingOfTheClients() {
        Server tokens = issuing();
        properties("curfew.defaults.headers.X-Tenant=acme", "curfew.defaults.envelope.enabled=true");
        bean("marker", Interceptor.class, (request, chain) -> chain.proceed(request.withHeader("X-Tenant", "acme")));
        oauth(
                        tokens.url() + "/token?v=2",
                        "client-secret=s&s",
                        "client-authentication=form",
                        "scopes=read,write",
                        "params.audience=https://a.test/")
                .get("/")
                .skipEnvelope()
                .send();
        assertThat(tokens.last().target()).isEqualTo("/token?v=2");
        assertThat(Params.parse(tokens.last().text()))
                .containsOnly(
                        entry("grant_type", "client_credentials"),
                        entry("scope", "read write"),
                        entry("audience", "https://a.test/"),
                        entry("client_id", "shop"),
                        entry("client_secret", "s&s"));
        assertThat(tokens.last().headerLines())
                .noneMatch(line -> line.startsWith("X-Tenant") || line.startsWith("Authorization"));
    }

    @ParameterizedTest
    @CsvSource({"true, ''", "false, basic-raw"})
    void anAwkwardSecretReachesServersThatDecodeBasicAndThoseThatDoNot(boolean decodes, String setting) {
        Server tokens = server(request -> {
            String secret = new String(
                            Base64.getDecoder()
                                    .decode(request.header("Authorization").substring(6)),
                            UTF_8)
                    .split(":", 2)[1];
            request.reply(
                    (decodes ? URLDecoder.decode(secret, UTF_8) : secret).equals("p+a:s s%") ? 200 : 401,
                    "{\"access_token\":\"t\"}");
        });
        assertThat(oauth(tokens.url(), "client-secret=p+a:s s%", "client-authentication=" + setting)
                        .get("/")
                        .fetch(String.class))
                .isEqualTo("Bearer t");
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "{\"access_token\":\"t\",\"token_type\":\"bearer\",\"expires_in\":\"3600\"} | true",
                "{\"access_token\":\"t\",\"expires_in\":3599.5,\"scope\":[\"a\"]} | true",
                "access_token=t&token_type=bearer&expires_in=3600 | true",
                "{\"accessToken\":\"t\",\"expiresIn\":3600} | true",
                "{\"access_token\":\"Bearer t\",\"expires_in\":0} | false",
                "{\"access_token\":\"t\",\"expires_in\":null,\"refresh_token\":\"\"} | false",
                "{\"access_token\":\"t\",\"expires_in\":\"soon\"} | false"
            })
    void looseRepliesAreUnderstood(String reply, boolean expires) {
        assertThat(oauth(
                                server(request -> request.reply(200, reply, "Content-Type: text/html"))
                                        .url(),
                                "refresh-token=first")
                        .get("/")
                        .fetch(String.class))
                .isEqualTo("Bearer t");
        Token token = context.getBean(Tokens.class).current("api").orElseThrow();
        assertThat(token.refreshToken()).isEqualTo("first");
        assertThat(token.expiresAt())
                .matches(at -> expires ? Duration.between(Instant.now(), at).toMinutes() == 59 : at == null);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "400 | {\"error\":\"invalid_client\",\"error_description\":\"hunter2 is wrong\"} | invalid_client: *** is wrong",
                "200 | {\"error\":\"denied\"} | 200 (denied)",
                "200 | {\"access_token\":\"hunter2 | answered 200 with JSON that is malformed or cut short",
                "200 | <html>hunter2</html> | answered 200 with HTML or XML instead of JSON",
                "200 | {\"token\":\"hunter2\"} | answered 200 with no access_token",
                "200 | {\"access_token\":\"hunter2\\nx\"} | an access_token that no header can carry",
                "403 | {\"access_token\":\"hunter2\"} | answered 403",
                "502 | <html>hunter2</html> | answered 502",
                "307 | '' | answered 307"
            })
    void aRefusalNamesItsReasonAndNoSecret(int status, String reply, String reason) {
        Server tokens = server(request -> request.reply(status, reply, "Location: /elsewhere"));
        TokenRefreshException failure = failure(
                TokenRefreshException.class,
                oauth(tokens.url(), "client-secret=hunter2").get("/"));
        assertThat(failure).hasMessageContaining(reason);
        assertThat(stackTrace(failure)).doesNotContain("hunter2");
        assertThat(tokens.count()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"301, /token/, /token/", "308, /hunter2?code=hush, /***?code=***"})
    void aRedirectedTokenRequestSaysWhereItWasSent(int status, String location, String shown) {
        Server tokens = server(request -> request.reply(status, "", "Location: " + location));
        assertThat(failure(
                        TokenRefreshException.class,
                        oauth(tokens.url() + "/token", "client-secret=hunter2").get("/")))
                .hasMessageContainingAll(
                        "answered " + status + " with a redirect to " + tokens.url() + shown, "auth.oauth2.token-url");
        assertThat(tokens.count()).isOne();
    }

    @Test
    void onlyACallToTheBaseUrlBlamesItForAServerThatIsDown() throws IOException {
        String down = refusingUrl();
        assertThat(failure(TokenRefreshException.class, oauth(down + "/token").get("/")))
                .hasMessageContaining(down + "/token: could not connect")
                .hasMessageNotContainingAny("base-url", "..");
        CurfewClient api = client(down, "allow-absolute-urls=true", "auth.enabled=false");
        assertThat(failure(NetworkException.class, api.get("/"))).hasMessageContaining("Check base-url");
        assertThat(failure(NetworkException.class, api.get(refusingUrl()))).hasMessageContaining("Check the URL");
    }

    @Test
    void theTokenCallUsesTheClientsTlsAndProxy() {
        Server tokens = tlsServer(request -> request.json("{\"access_token\":\"t\"}"));
        Server proxy = server(Relay::http);
        properties("curfew.clients.api.ssl.bundle=test", "curfew.clients.api.proxy.url=" + proxy.url());
        oauth(tokens.url()).get("/").send();
        assertThat(proxy.targets()).contains("127.0.0.1:" + tokens.port());
    }

    @Test
    void clientsWithOneIdentityShareARefreshAndOthersDoNot() {
        Server tokens = issuing();
        CurfewClients clients = start(
                "curfew.defaults.base-url=" + okServer().url(),
                "curfew.defaults.auth.oauth2.token-url=" + tokens.url(),
                "curfew.defaults.auth.oauth2.client-id=shop",
                "curfew.clients.a=",
                "curfew.clients.b=",
                "curfew.clients.c.auth.oauth2.scopes=admin");
        clients.names().forEach(name -> clients.get(name).get("/").send());
        assertThat(tokens.count()).isEqualTo(2);
    }

    @Test
    void aPublicClientSendsItsIdAndNoSecret() {
        Server tokens = issuing();
        oauth(tokens.url(), "refresh-token=r").get("/").send();
        assertThat(tokens.last().text()).isEqualTo("grant_type=refresh_token&refresh_token=r&client_id=shop");
        assertThat(tokens.last().header("Authorization")).isNull();
    }

    @ParameterizedTest
    @CsvSource({"expires_at", "expires_on"})
    void anExpiryMayBeGivenAsATime(String field) {
        Instant end = Instant.now().plusSeconds(3600);
        Server tokens = server(
                request -> request.json("{\"access_token\":\"t\",\"" + field + "\":" + end.getEpochSecond() + "}"));
        oauth(tokens.url()).get("/").send();
        assertThat(context.getBean(Tokens.class).current("api").orElseThrow().expiresAt())
                .isBetween(end.minusSeconds(2), end.plusSeconds(2));
    }

    @Test
    void theTokenEndpointsConnectionClosesWithItsLastClient() {
        Server tokens = issuing();
        CurfewClients clients = start(
                "curfew.defaults.base-url=" + okServer().url(),
                "curfew.defaults.auth.oauth2.token-url=" + tokens.url(),
                "curfew.defaults.auth.oauth2.client-id=shop");
        clients.create("a", Map.of()).get("/").send();
        clients.create("b", Map.of());
        clients.remove("a");
        clients.get("b").get("/").send();
        assertThat(tokens.count()).isOne();
        clients.remove("b");
        eventually(() -> assertThat(tokens.openConnections()).isZero());
    }

    @Test
    void anEndlessReplyFailsTheRefreshAndIsCounted() {
        MeterRegistry meters = new SimpleMeterRegistry();
        bean("meters", MeterRegistry.class, meters);
        properties("curfew.defaults.max-response-size=0");
        Server tokens = server(request -> request.endless(200, 0));
        assertThat(failure(TokenRefreshException.class, oauth(tokens.url()).get("/")))
                .hasCauseInstanceOf(SizeLimitException.class);
        eventually(() -> assertThat(meters.find("curfew.token.refreshes")
                        .tag("outcome", "failure")
                        .counters())
                .map(Counter::count)
                .containsExactly(1.0));
    }

    @Test
    void aSecureIssuerMayNameASecureEndpoint() {
        Server tokens = tlsServer(request -> request.json("{\"access_token\":\"t\"}"));
        Server issuer = tlsServer(request -> request.json("{\"token_endpoint\":\"" + tokens.url() + "\"}"));
        properties("curfew.clients.api.ssl.bundle=test");
        assertThat(oauth("", "issuer-uri=" + issuer.url()).get("/").fetch(String.class))
                .isEqualTo("Bearer t");
    }

    @Test
    void aFieldThatIsNullOrNestedIsAsIfItWereMissing() {
        Server tokens = server(request -> request.json(
                "{\"team\":{\"id\":1},\"access_token\":\"t\",\"refresh_token\":null,\"expires_in\":null}"));
        oauth(tokens.url(), "refresh-token=first").get("/").send();
        assertThat(context.getBean(Tokens.class).current("api"))
                .contains(Token.of("t").withRefreshToken("first"));
    }

    @ParameterizedTest
    @CsvSource({"'', 2", "first, 1"})
    void clientsWithOtherCertificatesShareOnlyARefreshToken(String refreshToken, int requests) {
        Server tokens = issuing();
        properties(Certificates.trustingServer());
        CurfewClients clients = start(
                "curfew.defaults.base-url=" + okServer().url(),
                "curfew.defaults.auth.oauth2.token-url=" + tokens.url(),
                "curfew.defaults.auth.oauth2.client-id=shop",
                "curfew.defaults.auth.oauth2.refresh-token=" + refreshToken,
                "curfew.clients.a=",
                "curfew.clients.b.ssl.bundle=test");
        Stream.of("a", "b").forEach(name -> clients.get(name).get("/").send());
        assertThat(tokens.count()).isEqualTo(requests);
    }

    @ParameterizedTest
    @CsvSource({"true", "false"})
    void theTokenEndpointsConnectionClosesWithTheClient(boolean byRemoval) {
        Server tokens = issuing();
        // A token with a refresh token outlives its client, so only shutdown ends that connection.
        oauth(tokens.url(), "refresh-token=" + (byRemoval ? "" : "first"))
                .get("/")
                .send();
        assertThat(tokens.openConnections()).isOne();
        if (byRemoval) {
            context.getBean(CurfewClients.class).remove("api");
        } else {
            context.close();
        }
        eventually(() -> assertThat(tokens.openConnections()).isZero());
    }
}
