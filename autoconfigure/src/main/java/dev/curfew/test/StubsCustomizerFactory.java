package dev.curfew.test;

import dev.curfew.internal.client.Registry;
import dev.curfew.internal.host.Transports;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.event.ContextRefreshedEvent;
import org.springframework.test.context.ContextConfigurationAttributes;
import org.springframework.test.context.ContextCustomizer;
import org.springframework.test.context.ContextCustomizerFactory;
import org.springframework.test.context.MergedContextConfiguration;
import org.springframework.test.context.TestContextAnnotationUtils;

/** Adds the stubs to the context of a test that has {@link StubClients}. */
final class StubsCustomizerFactory implements ContextCustomizerFactory {

    @Override
    public @Nullable ContextCustomizer createContextCustomizer(
            Class<?> testClass, List<ContextConfigurationAttributes> attributes) {
        StubClients annotation = TestContextAnnotationUtils.findMergedAnnotation(testClass, StubClients.class);
        return annotation == null ? null : new Customizer(Set.copyOf(List.of(annotation.value())));
    }

    /** A record, because contexts are cached by their customizers' equality. */
    private record Customizer(Set<String> clients) implements ContextCustomizer {

        @Override
        public void customizeContext(ConfigurableApplicationContext context, MergedContextConfiguration configuration) {
            CurfewStubs stubs = new CurfewStubs(clients, () -> context.getBean(Registry.class));
            context.getBeanFactory().registerSingleton("curfewStubs", stubs);
            context.getBeanFactory().registerSingleton("curfewStubTransports", (Transports) stubs::transportFor);
            // A misspelt name would leave the real client in place.
            context.addApplicationListener(event -> {
                if (event instanceof ContextRefreshedEvent) {
                    clients.forEach(stubs::client);
                }
            });
        }
    }
}
