package dev.curfew.sample;

import static org.assertj.core.api.Assertions.assertThat;
import static org.hamcrest.Matchers.endsWith;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.header;
import static org.springframework.test.web.client.match.MockRestRequestMatchers.requestTo;
import static org.springframework.test.web.client.response.MockRestResponseCreators.withSuccess;

import dev.curfew.test.ClientStub;
import dev.curfew.test.CurfewStubs;
import dev.curfew.test.CurfewTest;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.ApplicationContext;
import org.springframework.http.MediaType;

@CurfewTest({BookService.class, Interceptors.class})
class BookServiceTest {

    @Autowired
    BookService books;

    @Autowired
    CurfewStubs stubs;

    @Test
    void findsABook() {
        stubs.client("catalog")
                .expect(requestTo(endsWith("/books/7")))
                .andRespond(withSuccess("{\"id\":7,\"title\":\"Dune\"}", MediaType.APPLICATION_JSON));

        assertThat(books.find(7)).isEqualTo(new Book(7, "Dune"));
        stubs.verify();
    }

    @Test
    void ordersWithATokenAndTheTenant() {
        ClientStub orders = stubs.client("orders");
        orders.expect(requestTo(endsWith("/token")))
                .andRespond(withSuccess("{\"access_token\":\"t\"}", MediaType.APPLICATION_JSON));
        orders.expect(requestTo(endsWith("/orders")))
                .andExpect(header("Authorization", "Bearer t"))
                .andExpect(header("X-Tenant", "bookshop"))
                .andRespond(withSuccess("ordered", MediaType.TEXT_PLAIN));

        assertThat(books.order(7)).isEqualTo("ordered");
        stubs.verify();
    }

    @Test
    void leavesOutTheRestOfTheApplication(@Autowired ApplicationContext slice) {
        assertThat(slice.getBeanNamesForType(BookController.class)).isEmpty();
    }
}
