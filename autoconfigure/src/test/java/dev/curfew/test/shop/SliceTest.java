package dev.curfew.test.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.header;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.requestTo;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withSuccess;

import dev.curfew.CurfewClients;
import dev.curfew.auth.Token;
import dev.curfew.auth.Tokens;
import dev.curfew.test.CurfewStubs;
import dev.curfew.test.CurfewTest;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.http.MediaType;
import org.springframework.test.context.DynamicPropertyRegistry;
import org.springframework.test.context.DynamicPropertySource;

/** The slice under a production configuration: shared credentials, token stores and Boot's executor. */
@CurfewTest(
        properties = {
            "curfew.async.executor=applicationTaskExecutor",
            "curfew.defaults.base-url=http://127.0.0.1:1",
            "curfew.defaults.auth.oauth2.token-url=http://127.0.0.1:1/token",
            "curfew.defaults.auth.oauth2.client-id=shop",
            "curfew.clients.a.auth.store.type=redis",
            "curfew.clients.b.auth.store.type=redis",
            "curfew.clients.catalog.auth.enabled=false",
            "curfew.clients.own.auth.store.bean=store",
            "curfew.clients.own.address-filter=filter",
            "curfew.clients.filed.auth.oauth2.client-id=other"
        })
class SliceTest {

    @TempDir
    static Path directory;

    @Autowired
    CurfewStubs stubs;

    @Autowired
    CurfewClients clients;

    @DynamicPropertySource
    static void store(DynamicPropertyRegistry properties) {
        properties.add(
                "curfew.clients.filed.auth.store.path",
                () -> directory.resolve("tokens.json").toString());
    }

    @ParameterizedTest
    @ValueSource(strings = {"a", "b", "filed"})
    void eachStubGetsItsOwnTokenRequestAndNoStoreIsTouched(String name) {
        stubs.client(name)
                .expect(requestTo("http://127.0.0.1:1/token"))
                .andRespond(withSuccess("{\"access_token\":\"" + name + "\"}", MediaType.APPLICATION_JSON));
        stubs.client(name).expect(header("Authorization", "Bearer " + name)).andRespond(withSuccess());
        clients.get(name).get("/").sendAsync().join();
        stubs.verify();
        assertThat(directory).isEmptyDirectory();
    }

    @Test
    void theApplicationsGroupOfInterfacesIsStubbed(@Autowired Shop.Titles titles) {
        stubs.client("catalog")
                .expect(requestTo("http://127.0.0.1:1/titles/7"))
                .andRespond(withSuccess().body("Dune"));
        assertThat(titles.seventh()).isEqualTo("Dune");
    }

    @Test
    void theApplicationsOwnStoreIsScannedAndUsed(@Autowired Tokens tokens, @Autowired Store store) {
        tokens.set("own", Token.of("login"));
        assertThat(store.entries.values()).singleElement().asString().contains("login");
    }
}
