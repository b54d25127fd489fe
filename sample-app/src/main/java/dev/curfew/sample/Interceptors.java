package dev.curfew.sample;

import dev.curfew.ForClients;
import dev.curfew.Interceptor;
import java.util.UUID;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;

/** Two interceptors. Each also signs the {@code X-Trail} header, so that the tour can show their order. */
@Configuration
class Interceptors {

    @Bean
    @Order(10)
    Interceptor requestId() {
        return (request, chain) -> chain.proceed(
                request.withHeader("X-Request-Id", UUID.randomUUID().toString())
                        .withAddedHeader("X-Trail", "requestId"));
    }

    @Bean
    @Order(20)
    @ForClients("orders")
    Interceptor tenant() {
        return (request, chain) ->
                chain.proceed(request.withHeader("X-Tenant", "bookshop").withAddedHeader("X-Trail", "tenant"));
    }
}
