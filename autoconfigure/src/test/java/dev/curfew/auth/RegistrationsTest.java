package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.TokenRefreshException;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.InMemoryClientRegistrationRepository;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;

/** OAuth2 settings that come from Spring Security. */
class RegistrationsTest extends Rig {

    private final Server tokens = server(request -> request.json("{\"access_token\":\"t\"}"));

    private ClientRegistration.Builder registration(String grant, String method, String secret) {
        return ClientRegistration.withRegistrationId("books")
                .clientId("shop")
                .clientSecret(secret)
                .clientAuthenticationMethod(ClientAuthenticationMethod.valueOf(method))
                .scope("books")
                .authorizationGrantType(new AuthorizationGrantType(grant))
                .redirectUri(tokens.url() + "/back")
                .authorizationUri(tokens.url() + "/authorize")
                .tokenUri(tokens.url() + "/token");
    }

    private void declare(ClientRegistration.Builder registration) {
        bean(
                "registrations",
                ClientRegistrationRepository.class,
                new InMemoryClientRegistrationRepository(registration.build()));
        properties("curfew.clients.api.auth.oauth2.registration=books");
    }

    private void assertStartUpStops(String reason) {
        assertThatThrownBy(() -> client(okServer()))
                .rootCause()
                .hasMessageContaining("curfew.clients.api.auth.oauth2.registration")
                .hasMessageContaining(reason);
    }

    @ParameterizedTest
    @CsvSource({
        "client_secret_basic, s, Basic c2hvcDpz, ''",
        "client_secret_basic, '', Basic c2hvcDo=, ''",
        "client_secret_post, s, , &client_id=shop&client_secret=s",
        "client_secret_post, '', , &client_id=shop&client_secret=",
        "client_secret_post, a${b}, , &client_id=shop&client_secret=a%24%7Bb%7D",
        "none, '', , &client_id=shop",
        "none, s, , &client_id=shop",
        "none, ${UNUSED}, , &client_id=shop",
        "tls_client_auth, s, , &client_id=shop",
        "self_signed_tls_client_auth, '', , &client_id=shop"
    })
    void theRegistrationSaysHowTheClientAuthenticates(String method, String secret, String header, String form) {
        declare(registration("client_credentials", method, secret));
        client(okServer()).get("/").send();
        assertThat(tokens.last().header("Authorization")).isEqualTo(header);
        assertThat(tokens.last().text()).isEqualTo("grant_type=client_credentials&scope=books" + form);
    }

    @Test
    void theClientsOwnSettingsWin() {
        declare(registration("authorization_code", "client_secret_post", "${UNUSED}")
                .clientId("${UNUSED}")
                .scope("${UNUSED}")
                .tokenUri("${UNUSED}"));
        client(
                        okServer(),
                        "auth.oauth2.token-url=" + tokens.url() + "/own",
                        "auth.oauth2.client-id=till",
                        "auth.oauth2.client-secret=own",
                        "auth.oauth2.scopes=own",
                        "auth.oauth2.refresh-token=r")
                .get("/")
                .send();
        assertThat(tokens.last().target()).isEqualTo("/own");
        assertThat(tokens.last().text())
                .isEqualTo("grant_type=refresh_token&refresh_token=r&scope=own&client_id=till&client_secret=own");
    }

    @Test
    void theClientsOwnIssuerWins() {
        Server issuer = server(request -> request.json("{\"token_endpoint\":\"" + tokens.url() + "/found\"}"));
        declare(registration("client_credentials", "client_secret_basic", "s"));
        client(okServer(), "auth.oauth2.issuer-uri=" + issuer.url()).get("/").send();
        assertThat(tokens.last().target()).isEqualTo("/found");
    }

    @Test
    void theClientsOwnGrantWins() {
        declare(registration("password", "client_secret_basic", "s"));
        client(okServer(), "auth.oauth2.params.grant_type=password").get("/").send();
        assertThat(tokens.last().text()).isEqualTo("grant_type=password&scope=books");
    }

    @Test
    void aRefusalPointsToTheMissingSecret() {
        Server refusing = server(request -> request.reply(401, ""));
        declare(registration("client_credentials", "client_secret_basic", "").tokenUri(refusing.url()));
        assertThatThrownBy(() -> client(okServer()).get("/").send())
                .isInstanceOf(TokenRefreshException.class)
                .hasMessageContaining("whether the server needs a client-secret");
    }

    @ParameterizedTest
    @CsvSource({
        "client_credentials, private_key_jwt, authenticates with private_key_jwt",
        "client_credentials, post, client_secret_post",
        "authorization_code, client_secret_basic, grant is authorization_code",
        "client-credentials, client_secret_basic, 'grant is client-credentials, not client_credentials'"
    })
    void oneThatCurfewCannotUseStopsStartUp(String grant, String method, String reason) {
        declare(registration(grant, method, "s"));
        assertStartUpStops(reason);
    }

    @ParameterizedTest
    @CsvSource({
        ", has no token-uri",
        "/token, must start with http:// or https://",
        "localhost/token, must start with http:// or https://",
        "http://localhost/{realm}/token, has a {variable}",
        "http://localhost/${REALM}/token, token-uri has the placeholder ${REALM}",
        "${TOKEN_URI}, token-uri has the placeholder ${TOKEN_URI}"
    })
    void anUnusableTokenUriStopsStartUp(String uri, String reason) {
        declare(registration("refresh_token", "client_secret_basic", "s").tokenUri(uri));
        properties("curfew.clients.api.auth.oauth2.refresh-token=r");
        assertStartUpStops(reason);
    }

    @ParameterizedTest
    @CsvSource({
        "${ID}, s, books, client-id has the placeholder ${ID}",
        "shop, ${shop.secret}, books, client-secret has the placeholder ${shop.secret}",
        "shop, s, api://${APP}/.default, scope has the placeholder ${APP}"
    })
    void aPlaceholderThatBootLeftUnresolvedStopsStartUp(String id, String secret, String scope, String reason) {
        declare(registration("client_credentials", "client_secret_basic", secret)
                .clientId(id)
                .scope(scope));
        assertStartUpStops(reason);
    }
}
