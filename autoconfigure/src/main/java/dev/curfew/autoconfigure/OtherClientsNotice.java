package dev.curfew.autoconfigure;

import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.web.client.RestClient;

/** Says once that Curfew's engine on the class path has changed the application's other HTTP clients. */
final class OtherClientsNotice {

    private static final String PIN = "spring.http.clients.imperative.factory";

    private OtherClientsNotice() {}

    static void logIfItApplies(ConfigurableApplicationContext context) {
        ConfigurableListableBeanFactory beans = context.getBeanFactory();
        boolean hasOthers = Stream.of(RestClient.Builder.class, RestClient.class)
                .anyMatch(type -> beans.getBeanNamesForType(type, true, false).length > 0);
        if (hasOthers && !context.getEnvironment().containsProperty(PIN)) {
            LogFactory.getLog(CurfewAutoConfiguration.class)
                    .info(
                            "With httpclient5 on the class path, RestClients that are not Curfew's use Apache's defaults: 5 connections a host, and a POST"
                                    + " repeated on 503. Set " + PIN
                                    + " (to jdk, for example) to choose their engine.");
        }
    }
}
