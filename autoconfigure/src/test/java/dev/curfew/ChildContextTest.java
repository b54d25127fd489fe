package dev.curfew;

import static org.assertj.core.api.Assertions.assertThat;

import dev.curfew.support.Rig;
import dev.curfew.support.Server;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.springframework.context.ApplicationContext;

/** A context and its child are both auto-configured, so both have the clients that the parent's settings name. */
class ChildContextTest extends Rig {

    private static final String URL = "curfew.clients.order-api.base-url=";

    record Orders(CurfewClient orderApi) {}

    private final Server childs = okServer();
    private final MeterRegistry meters = new SimpleMeterRegistry();
    private CurfewClient parentsClient;

    @BeforeEach
    void startBoth() {
        bean("meters", MeterRegistry.class, meters);
        parentsClient = start(URL + okServer().url()).get("order-api");
        ApplicationContext parent = context;
        setUp(application -> application.setParent(parent));
        register(Orders.class);
        start(URL + childs.url());
    }

    @Test
    void theChildsBeansGetTheChildsClientUnderEitherName() {
        CurfewClient injected = context.getBean(Orders.class).orderApi();
        injected.get("/").send();
        assertThat(childs.count()).isOne();
        assertThat(injected).isSameAs(context.getBean("order-api"));
    }

    @Test
    void closingTheChildLeavesTheParentsGauges() {
        context.close();
        parentsClient.get("/").send();
        assertThat(meters.get("curfew.pool.idle").gauge().value()).isOne();
    }
}
