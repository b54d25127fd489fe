package dev.curfew.autoconfigure;

import dev.curfew.CurfewClient;
import dev.curfew.CurfewClients;
import dev.curfew.auth.Tokens;
import dev.curfew.internal.client.Registry;
import dev.curfew.internal.client.RegistryClients;
import dev.curfew.internal.client.RegistryTokens;
import dev.curfew.internal.settings.CurfewSettings;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.beans.factory.config.BeanDefinition;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.actuate.autoconfigure.endpoint.condition.ConditionalOnAvailableEndpoint;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.autoconfigure.condition.ConditionalOnMissingBean;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.web.servlet.FilterRegistrationBean;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.ImportRuntimeHints;
import org.springframework.context.annotation.Lazy;
import org.springframework.context.annotation.Role;
import org.springframework.core.Ordered;
import org.springframework.core.env.ConfigurableEnvironment;

/** Makes a {@link CurfewClient} bean of each key under {@code curfew.clients}, and the beans that go with them. */
@AutoConfiguration
@ImportRuntimeHints(CurfewRuntimeHints.class)
public final class CurfewAutoConfiguration {

    static final String REGISTRY = "curfewRegistry";

    CurfewAutoConfiguration() {}

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    static ClientBeans curfewClientBeans(ConfigurableEnvironment environment) {
        return new ClientBeans(environment);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    UsedBeans curfewUsedBeans(ConfigurableApplicationContext context) {
        return new UsedBeans((DefaultListableBeanFactory) context.getBeanFactory());
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    CurfewLifecycle curfewLifecycle(Registry registry, UsedBeans used) {
        return CurfewLifecycle.settling(registry, used);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    CurfewLifecycle curfewIdleConnections(Registry registry, ConfigurableApplicationContext context) {
        return CurfewLifecycle.emptyingPools(registry, context);
    }

    @Bean(REGISTRY)
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    Registry curfewRegistry(ClientBeans beans, UsedBeans used, ConfigurableApplicationContext context) {
        ContextApplication application = new ContextApplication(context, used);
        return new Registry(
                beans.configuration(),
                application,
                application.unknownClients(beans.configuration().names()));
    }

    @Bean
    CurfewClients curfewClients(Registry registry) {
        return new RegistryClients(registry);
    }

    @Bean
    Tokens curfewTokens(Registry registry) {
        return new RegistryTokens(registry);
    }

    @Bean
    @Role(BeanDefinition.ROLE_INFRASTRUCTURE)
    ServiceGroups curfewServiceGroups(ClientBeans beans, ConfigurableApplicationContext context) {
        return new ServiceGroups(beans, context);
    }

    /** Also under lazy initialisation, so that bad settings stop start-up. */
    @Bean
    @Lazy(false)
    SmartInitializingSingleton curfewStartup(
            Registry registry, ClientBeans beans, ConfigurableApplicationContext context) {
        return () -> {
            registry.prepare();
            OtherClientsNotice.logIfItApplies(context);
            UnusedFilterNotice.logIfItApplies(context.getBeanFactory(), beans.configuration());
        };
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
    static class Inbound {

        @Bean
        FilterRegistrationBean<DeadlineFilter> curfewDeadlineFilter(ClientBeans beans) {
            CurfewSettings.InboundDeadline settings =
                    beans.configuration().globals().inboundDeadline();
            FilterRegistrationBean<DeadlineFilter> registration =
                    new FilterRegistrationBean<>(new DeadlineFilter(settings));
            registration.setEnabled(settings.enabled());
            registration.setOrder(
                    Ordered.HIGHEST_PRECEDENCE + 10); // just inside the observation, so that it sees the 504
            return registration;
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(ConditionalOnAvailableEndpoint.class)
    static class Actuator {

        @Bean
        @ConditionalOnAvailableEndpoint
        CurfewEndpoint curfewEndpoint(Registry registry) {
            return new CurfewEndpoint(registry);
        }
    }

    @Configuration(proxyBeanMethods = false)
    @ConditionalOnClass(HealthIndicator.class)
    @ConditionalOnBooleanProperty("management.health.curfew.enabled")
    static class Health {

        @Bean
        @ConditionalOnMissingBean(name = "curfewHealthIndicator")
        HealthIndicator curfewHealthIndicator(Registry registry) {
            return new CurfewHealth(registry);
        }
    }
}
