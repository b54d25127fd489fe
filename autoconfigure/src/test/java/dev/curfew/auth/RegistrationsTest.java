package dev.curfew.auth;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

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

    private void registered(String grant, String method, String secret) {
        bean(
                "registrations",
                ClientRegistrationRepository.class,
                new InMemoryClientRegistrationRepository(ClientRegistration.withRegistrationId("books")
                        .clientId("shop")
                        .clientSecret(secret)
                        .clientAuthenticationMethod(ClientAuthenticationMethod.valueOf(method))
                        .scope("books")
                        .authorizationGrantType(new AuthorizationGrantType(grant))
                        .redirectUri(tokens.url() + "/back")
                        .authorizationUri(tokens.url() + "/authorize")
                        .tokenUri(tokens.url() + "/token")
                        .build()));
        properties("curfew.clients.api.auth.oauth2.registration=books");
    }

    @ParameterizedTest
    @CsvSource({
        "client_secret_basic, s, Basic c2hvcDpz, ''",
        "client_secret_post, s, , &client_id=shop&client_secret=s",
        "none, '', , &client_id=shop"
    })
    void theRegistrationSaysHowTheClientAuthenticates(String method, String secret, String header, String form) {
        registered("client_credentials", method, secret);
        client(okServer()).get("/").send();
        assertThat(tokens.last().header("Authorization")).isEqualTo(header);
        assertThat(tokens.last().text()).isEqualTo("grant_type=client_credentials&scope=books" + form);
    }

    @Test
    void theClientsOwnSettingsWin() {
        registered("authorization_code", "client_secret_post", "s");
        client(
                        okServer(),
                        "auth.oauth2.token-url=" + tokens.url() + "/own",
                        "auth.oauth2.client-secret=own",
                        "auth.oauth2.scopes=own",
                        "auth.oauth2.refresh-token=r")
                .get("/")
                .send();
        assertThat(tokens.last().target()).isEqualTo("/own");
        assertThat(tokens.last().text())
                .isEqualTo("grant_type=refresh_token&refresh_token=r&scope=own&client_id=shop&client_secret=own");
    }

    @ParameterizedTest
    @CsvSource({
        "client_credentials, private_key_jwt, authenticates with private_key_jwt",
        "authorization_code, client_secret_basic, grant is not client_credentials"
    })
    void oneThatCurfewCannotUseStopsStartUp(String grant, String method, String reason) {
        registered(grant, method, "s");
        assertThatThrownBy(() -> client(okServer())).rootCause().hasMessageContaining(reason);
    }
}
