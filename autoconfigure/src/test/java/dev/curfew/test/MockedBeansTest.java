package dev.curfew.test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.BDDMockito.then;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.anything;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.header;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withSuccess;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.auth.Token;
import dev.curfew.auth.Tokens;
import dev.curfew.autoconfigure.CurfewAutoConfiguration;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.context.bean.override.mockito.MockitoBean;
import org.springframework.test.context.bean.override.mockito.MockitoSpyBean;

@SpringBootTest(
        classes = CurfewAutoConfiguration.class,
        webEnvironment = SpringBootTest.WebEnvironment.NONE,
        properties = {
            "curfew.clients.catalog.base-url=http://127.0.0.1:1",
            "curfew.clients.catalog.auth.oauth2.token-url=http://127.0.0.1:1/token",
            "curfew.clients.catalog.auth.oauth2.client-id=shop"
        })
@StubClients("catalog")
class MockedBeansTest {

    @Nested
    class Mocks {

        @MockitoBean
        CurfewClients clients;

        @MockitoBean
        Tokens tokens;

        @Test
        void leaveTheClientsAndTheirStubsReal(@Autowired CurfewClient catalog, @Autowired CurfewStubs stubs) {
            stubs.client("catalog").expect(anything()).andRespond(withSuccess().body("{\"access_token\":\"real\"}"));
            stubs.client("catalog")
                    .expect(header("Authorization", "Bearer real"))
                    .andRespond(withSuccess().body("ok"));

            assertThat(catalog.get("/").fetch(String.class)).isEqualTo("ok");
            then(clients).shouldHaveNoInteractions();
            then(tokens).shouldHaveNoInteractions();
        }
    }

    @Nested
    class Spies {

        @MockitoSpyBean
        CurfewClients clients;

        @MockitoSpyBean
        Tokens tokens;

        @MockitoSpyBean
        CurfewClient catalog;

        @Test
        void callThrough(@Autowired CurfewStubs stubs) {
            stubs.client("catalog")
                    .expect(header("Authorization", "Bearer set"))
                    .andRespond(withSuccess().body("ok"));
            tokens.set("catalog", Token.of("set"));

            assertThat(clients.names()).containsExactly("catalog");
            assertThat(catalog.get("/").fetch(String.class)).isEqualTo("ok");
            then(catalog).should().get("/");
        }
    }
}
