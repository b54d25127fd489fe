package dev.curfew.sample;

import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;

/** Starts the bookshop with its upstream services beside it. Without the {@code serve} profile it tours and exits. */
@SpringBootApplication
public class BookshopApplication {

    public static void main(String[] arguments) {
        ConfigurableApplicationContext shop = new SpringApplicationBuilder(BookshopApplication.class)
                .initializers(new Upstream())
                .run(arguments);
        if (!shop.getEnvironment().matchesProfiles("serve")) {
            try (shop) {
                new Tour(shop).run();
            }
        }
    }
}
