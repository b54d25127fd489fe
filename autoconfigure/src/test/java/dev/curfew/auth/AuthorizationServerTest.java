package dev.curfew.auth;

import static dev.curfew.support.Waits.inParallel;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.curfew.CurfewClient;
import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import dev.curfew.support.WebApp;
import java.security.Principal;
import java.time.Instant;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.security.authentication.TestingAuthenticationToken;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configuration.EnableWebSecurity;
import org.springframework.security.crypto.password.DelegatingPasswordEncoder;
import org.springframework.security.crypto.password.NoOpPasswordEncoder;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.client.registration.ClientRegistrationRepository;
import org.springframework.security.oauth2.client.registration.InMemoryClientRegistrationRepository;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;
import org.springframework.security.oauth2.core.OAuth2RefreshToken;
import org.springframework.security.oauth2.server.authorization.InMemoryOAuth2AuthorizationService;
import org.springframework.security.oauth2.server.authorization.OAuth2Authorization;
import org.springframework.security.oauth2.server.authorization.OAuth2AuthorizationService;
import org.springframework.security.oauth2.server.authorization.OAuth2TokenType;
import org.springframework.security.oauth2.server.authorization.client.InMemoryRegisteredClientRepository;
import org.springframework.security.oauth2.server.authorization.client.RegisteredClient;
import org.springframework.security.oauth2.server.authorization.client.RegisteredClientRepository;
import org.springframework.security.oauth2.server.authorization.settings.AuthorizationServerSettings;
import org.springframework.security.oauth2.server.authorization.settings.OAuth2TokenFormat;
import org.springframework.security.oauth2.server.authorization.settings.TokenSettings;
import org.springframework.security.web.SecurityFilterChain;

/** Against Spring Authorization Server. */
class AuthorizationServerTest extends Rig {

    private static final String SECRET = "p+a:s s%";
    private static final RegisteredClient SHOP = RegisteredClient.withId("1")
            .clientId("shop")
            .clientSecret("{noop}" + SECRET)
            .scope("books")
            .clientAuthenticationMethod(ClientAuthenticationMethod.CLIENT_SECRET_BASIC)
            .clientAuthenticationMethod(ClientAuthenticationMethod.CLIENT_SECRET_POST)
            .authorizationGrantType(AuthorizationGrantType.CLIENT_CREDENTIALS)
            .authorizationGrantType(AuthorizationGrantType.REFRESH_TOKEN)
            .tokenSettings(TokenSettings.builder()
                    .reuseRefreshTokens(false)
                    .accessTokenFormat(OAuth2TokenFormat.REFERENCE)
                    .build())
            .build();
    private static final OAuth2AuthorizationService GRANTS = new InMemoryOAuth2AuthorizationService();

    private static ConfigurableApplicationContext issuer;

    private final Set<String> revoked = ConcurrentHashMap.newKeySet();
    private final Server upstream = server(request -> {
        String token = request.header("Authorization").substring("Bearer ".length());
        request.reply(
                !revoked.contains(token) && GRANTS.findByToken(token, OAuth2TokenType.ACCESS_TOKEN) != null ? 200 : 401,
                token);
    });

    @EnableWebSecurity
    static class Issuer {
        @Bean
        SecurityFilterChain chain(HttpSecurity http) {
            return http.oauth2AuthorizationServer(server -> server.authorizationService(GRANTS))
                    .authorizeHttpRequests(requests -> requests.anyRequest().authenticated())
                    .build();
        }

        @Bean
        RegisteredClientRepository clients() {
            return new InMemoryRegisteredClientRepository(SHOP);
        }

        @Bean
        AuthorizationServerSettings settings() {
            return AuthorizationServerSettings.builder().build();
        }

        @Bean
        @SuppressWarnings("deprecation")
        PasswordEncoder plain() {
            return new DelegatingPasswordEncoder("noop", Map.of("noop", NoOpPasswordEncoder.getInstance()));
        }
    }

    @BeforeAll
    static void startIssuer() {
        issuer = WebApp.start(Issuer.class);
    }

    @AfterAll
    static void stopIssuer() {
        issuer.close();
    }

    private void assertOneTokenForEachRevocation(CurfewClient api) {
        for (int round = 0; round < 3; round++) {
            Set<String> used = Set.copyOf(inParallel(30, i -> api.get("/").fetch(String.class)));
            assertThat(used).hasSize(1);
            assertThat(revoked.addAll(used)).isTrue();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"basic", "form"})
    void clientCredentialsWorkThroughDiscovery(String authentication) {
        assertOneTokenForEachRevocation(client(
                upstream,
                "auth.oauth2.issuer-uri=" + WebApp.url(issuer),
                "auth.oauth2.client-id=shop",
                "auth.oauth2.client-secret=" + SECRET,
                "auth.oauth2.scopes=books",
                "auth.oauth2.client-authentication=" + authentication));
    }

    @Test
    void refreshTokensRotate() {
        GRANTS.save(OAuth2Authorization.withRegisteredClient(SHOP)
                .principalName("reader")
                .authorizationGrantType(AuthorizationGrantType.AUTHORIZATION_CODE)
                .attribute(Principal.class.getName(), new TestingAuthenticationToken("reader", ""))
                .refreshToken(new OAuth2RefreshToken(
                        "first", Instant.now(), Instant.now().plusSeconds(600)))
                .build());
        assertOneTokenForEachRevocation(client(
                upstream,
                "auth.oauth2.token-url=" + WebApp.url(issuer) + "/oauth2/token",
                "auth.oauth2.client-id=shop",
                "auth.oauth2.client-secret=" + SECRET,
                "auth.oauth2.refresh-token=first"));
        assertThat(context.getBean(Tokens.class).current("api").orElseThrow().refreshToken())
                .isNotBlank()
                .isNotEqualTo("first");
    }

    @Test
    void aSpringSecurityRegistrationStandsInForTheSettings() {
        bean(
                "registrations",
                ClientRegistrationRepository.class,
                new InMemoryClientRegistrationRepository(ClientRegistration.withRegistrationId("books")
                        .clientId("shop")
                        .clientSecret(SECRET)
                        .scope("books")
                        .authorizationGrantType(AuthorizationGrantType.CLIENT_CREDENTIALS)
                        .tokenUri(WebApp.url(issuer) + "/oauth2/token")
                        .build()));
        assertOneTokenForEachRevocation(client(upstream, "auth.oauth2.registration=books"));
        assertThatThrownBy(() -> client(upstream, "auth.oauth2.registration=boks"))
                .rootCause()
                .hasMessageContaining("no client registration 'boks'");
    }
}
