package dev.curfew.test.kiosk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.content;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.header;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.requestTo;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withRawStatus;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withSuccess;

import dev.curfew.CurfewClients;
import dev.curfew.auth.Token;
import dev.curfew.auth.Tokens;
import dev.curfew.test.CurfewStubs;
import dev.curfew.test.CurfewTest;
import java.math.BigDecimal;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.ApplicationContext;
import org.springframework.http.MediaType;
import org.springframework.test.context.TestPropertySource;

/** The slice sends what the whole application would. */
@CurfewTest(properties = "curfew.clients.till.base-url=http://127.0.0.1:1")
class SliceComponentsTest {

    private static final Components.Sale SALE = new Components.Sale(new BigDecimal("1.50"));

    @Autowired
    CurfewStubs stubs;

    @Autowired
    CurfewClients clients;

    @Test
    void jacksonHasTheApplicationsModulesAndCustomizers() {
        stubs.client("till")
                .expect(content().string("{\"net_price\":\"1.50\"}"))
                .andRespond(withSuccess());
        clients.get("till").post("/").body(SALE).send();
        stubs.verify();
    }

    @Test
    void kotlinSerializationHasTheApplicationsCustomizers() {
        stubs.client("till").expect(content().string("[\n\t7\n]")).andRespond(withSuccess());
        clients.get("till").post("/").body(new Basket(7)).send();
        stubs.verify();
    }

    @Test
    void aConverterThatIsAComponentReads() {
        assertThat(numberServedAs(Components.AMOUNT)).isEqualTo(7);
    }

    @Test
    void aConverterThatAComponentAddsReads() {
        assertThat(numberServedAs(Components.COUNT)).isEqualTo(7);
    }

    @Test
    void aPredicateOverAnythingButResponsesIsLeftOut(@Autowired ApplicationContext context) {
        assertThat(context.getBeanNamesForType(Components.Discounted.class)).isEmpty();
    }

    private Integer numberServedAs(MediaType type) {
        stubs.client("till").expect(requestTo("http://127.0.0.1:1/")).andRespond(withSuccess("0x7", type));
        return clients.get("till").get("/").send(Integer.class).body();
    }

    @Nested
    @TestPropertySource(properties = "spring.http.converters.preferred-json-mapper=gson")
    class PreferringGson {

        @Test
        void gsonWrites(@Autowired CurfewStubs stubs, @Autowired CurfewClients clients) {
            stubs.client("till")
                    .expect(content().string("{\"net-price\":1.50}"))
                    .andRespond(withSuccess());
            clients.get("till").post("/").body(SALE).send();
            stubs.verify();
        }
    }

    @Nested
    @TestPropertySource(
            properties = {
                "curfew.clients.till.auth.oauth2.token-url=http://127.0.0.1:1/token",
                "curfew.clients.till.auth.oauth2.client-id=kiosk",
                "curfew.clients.till.auth.refresh.predicate=expired"
            })
    class WithARefreshPredicate {

        @Test
        void thePredicateDecides(
                @Autowired CurfewStubs stubs, @Autowired CurfewClients clients, @Autowired Tokens tokens) {
            tokens.set("till", Token.of("old"));
            stubs.client("till").expect(header("Authorization", "Bearer old")).andRespond(withRawStatus(419));
            stubs.client("till")
                    .expect(requestTo("http://127.0.0.1:1/token"))
                    .andRespond(withSuccess("{\"access_token\":\"new\"}", MediaType.APPLICATION_JSON));
            stubs.client("till").expect(header("Authorization", "Bearer new")).andRespond(withSuccess());
            clients.get("till").get("/").send();
            stubs.verify();
        }
    }
}
