package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.CurfewClient;
import dev.curfew.TokenRefreshException;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IssuerDiscoveryTest extends Rig {

    private static final String OPENID = "/.well-known/openid-configuration";
    private static final String RFC_8414 = "/.well-known/oauth-authorization-server";

    private CurfewClient clientOf(String issuerUri) {
        return client(
                server(request -> request.reply(200, request.header("Authorization"))),
                "auth.oauth2.issuer-uri=" + issuerUri,
                "auth.oauth2.client-id=shop",
                "auth.oauth2.client-secret=s");
    }

    private TokenRefreshException failureOf(String issuerUri) {
        return failure(TokenRefreshException.class, clientOf(issuerUri).get("/"));
    }

    private Server issuing() {
        return server(request -> request.json("{\"access_token\":\"t\"}"));
    }

    private static String naming(String endpoint) {
        return "{\"token_endpoint\":\"" + endpoint + "\"}";
    }

    @Test
    void theIssuerMayKeepItsMetadataWhereRfc8414Says() {
        Server tokens = issuing();
        Server issuer = server(request -> request.reply(
                request.target().equals(RFC_8414 + "/realm") ? 200 : 404,
                request.target().startsWith("/realm") ? "" : naming(tokens.url())));
        assertThat(clientOf(issuer.url() + "/realm/").get("/").fetch(String.class))
                .isEqualTo("Bearer t");
    }

    @Test
    void anIssuerThatIsDownIsNotTakenForOneWithoutMetadata() {
        Server issuer = server(request -> request.reply(request.number() == 1 ? 503 : 404, ""));
        assertThat(failureOf(issuer.url())).hasMessageContainingAll("503 at " + OPENID, "404 at " + RFC_8414);
    }

    @Test
    void metadataThatDoesNotParseIsSaidToBeSo() {
        Server issuer =
                server(request -> request.reply(200, request.number() == 1 ? "{\"token_endpoint\":" : "<html>"));
        assertThat(failureOf(issuer.url()))
                .hasMessageContainingAll(
                        OPENID + " with JSON that is malformed", RFC_8414 + " with HTML or XML instead of JSON");
    }

    @Test
    void aSecureIssuerCannotSendTheSecretToAPlainEndpoint() {
        Server plain = issuing();
        Server issuer = tlsServer(request -> request.json(naming(plain.url())));
        properties("curfew.clients.api.ssl.bundle=test");
        assertThat(failureOf(issuer.url())).hasMessageContaining("names a token endpoint that is not https");
        assertThat(plain.count()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {301, 302, 303, 307, 308})
    void aRedirectWithinTheIssuerIsFollowed(int status) {
        Server tokens = issuing();
        Server issuer = server(request -> {
            if (request.target().endsWith("/")) {
                request.json(naming(tokens.url()));
            } else {
                request.reply(status, "", "Location: " + request.target() + "/");
            }
        });
        assertThat(clientOf(issuer.url() + "/o").get("/").fetch(String.class)).isEqualTo("Bearer t");
        assertThat(issuer.targets()).containsExactly("/o" + OPENID, "/o" + OPENID + "/");
    }

    @Test
    void aRedirectToAnotherOriginIsNamedAndNotFollowed() {
        Server away = okServer();
        Server issuer = server(request -> request.reply(302, "", "Location: " + away.url() + "/login?state=hush"));
        assertThat(failureOf(issuer.url()))
                .hasMessageContaining("302 at " + OPENID + " with a redirect to " + away.url() + "/login?state=***")
                .hasMessageNotContaining("hush");
        assertThat(away.count()).isZero();
    }

    @Test
    void theAnswerIsThatOfTheLastHop() {
        Server issuer = server(request -> request.reply(request.number() == 1 ? 301 : 404, "", "Location: /moved"));
        assertThat(failureOf(issuer.url())).hasMessageContaining("404 at /moved, 404 at " + RFC_8414 + ")");
    }

    @ParameterizedTest
    @ValueSource(strings = {OPENID, "/login", "http://", "http://127.0.0.1:port/", "mailto:id@example.com"})
    void aRedirectThatLeadsNowhereLeavesTheOtherPlacesToTry(String location) {
        Server tokens = issuing();
        Server issuer = server(request -> {
            switch (request.target()) {
                case OPENID -> request.reply(302, "", "Location: " + location);
                case RFC_8414 -> request.json(naming(tokens.url()));
                default -> request.reply(200, "<html>Sign in</html>");
            }
        });
        assertThat(clientOf(issuer.url()).get("/").fetch(String.class)).isEqualTo("Bearer t");
        assertThat(issuer.count()).isLessThanOrEqualTo(7);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/token", "http://", "ftp://127.0.0.1/token"})
    void anUnusableEndpointIsBlamedOnTheIssuerAndNotKept(String endpoint) {
        Server tokens = issuing();
        Server issuer = server(request -> request.json(naming(request.number() == 1 ? endpoint : tokens.url())));
        CurfewClient api = clientOf(issuer.url());
        assertThat(failure(TokenRefreshException.class, api.get("/")))
                .hasMessageContainingAll("the issuer " + issuer.url(), endpoint, "auth.oauth2.token-url");
        assertThat(api.get("/").fetch(String.class)).isEqualTo("Bearer t");
    }
}
