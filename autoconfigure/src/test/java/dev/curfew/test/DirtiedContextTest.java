package dev.curfew.test;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.autoconfigure.CurfewAutoConfiguration;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.test.annotation.DirtiesContext;

@StubClients
@SpringBootTest(
        classes = {CurfewAutoConfiguration.class, DirtiedContextTest.Counted.class},
        webEnvironment = SpringBootTest.WebEnvironment.NONE)
class DirtiedContextTest {

    private static final AtomicInteger STARTS = new AtomicInteger();

    static class Counted {
        Counted() {
            STARTS.incrementAndGet();
        }
    }

    @Test
    @DirtiesContext
    void theContextHasStubs(@Autowired CurfewStubs stubs) {
        assertThat(stubs).isNotNull();
    }

    @AfterAll
    static void resettingThemDidNotStartAnother() {
        assertThat(STARTS).hasValue(1);
    }
}
