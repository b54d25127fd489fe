package dev.curfew.autoconfigure;

import static java.util.Objects.requireNonNull;

import dev.curfew.CurfewClient;
import dev.curfew.internal.bridge.Services;
import dev.curfew.internal.settings.Configuration;
import dev.curfew.internal.settings.InvalidSettingsException;
import dev.curfew.internal.settings.Problem;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.config.RuntimeBeanReference;
import org.springframework.beans.factory.support.BeanDefinitionRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.beans.factory.support.RootBeanDefinition;
import org.springframework.core.env.ConfigurableEnvironment;

/**
 * Registers a bean definition for each client and service. They hold nothing but a name, so they survive AOT
 * processing and still take their settings from the environment that the application runs in.
 */
final class ClientBeans implements BeanDefinitionRegistryPostProcessor {

    private static final Pattern WORD_START = Pattern.compile("[-_.]+(.)");

    private final ConfigurableEnvironment environment;
    private @Nullable Configuration configuration;

    ClientBeans(ConfigurableEnvironment environment) {
        this.environment = environment;
    }

    /** Not read before it is needed, since post-processors and a test's beans may add to it. */
    synchronized Configuration configuration() {
        if (configuration == null) {
            configuration = new Configuration(environment);
        }
        return configuration;
    }

    @Override
    public void postProcessBeanDefinitionRegistry(BeanDefinitionRegistry registry) {
        ConfigurableListableBeanFactory beans = (ConfigurableListableBeanFactory) registry;
        Configuration early = Configuration.outline(environment);
        // Otherwise the first bean that misses its client would hide the misspelt key behind it.
        if (early.hasStrayKeys()) {
            InvalidSettingsException.throwIfAny(configuration().problems());
        }
        for (String name : early.names()) {
            String alias = camelCase(name);
            if (!isTaken(beans, name, name) && (alias.equals(name) || !isTaken(beans, alias, name))) {
                registry.registerBeanDefinition(
                        name, definition(CurfewClient.class, CurfewAutoConfiguration.REGISTRY, "get", name));
            }
            boolean named = beans.containsLocalBean(name); // a parent context's bean is another client
            if (named != beans.containsLocalBean(alias)) {
                registry.registerAlias(named ? name : alias, named ? alias : name);
            }
            early.services(name).forEach(service -> registerService(registry, beans, name, service));
        }
        registerLastGroupConfigurer(registry);
    }

    /** Not a {@code @Bean}: configurers come last by default, and among equals the last one registered is last. */
    private static void registerLastGroupConfigurer(BeanDefinitionRegistry registry) {
        if (!registry.containsBeanDefinition(LastGroupConfigurer.NAME)) {
            RootBeanDefinition definition = new RootBeanDefinition(LastGroupConfigurer.class);
            definition.setRole(RootBeanDefinition.ROLE_INFRASTRUCTURE);
            registry.registerBeanDefinition(LastGroupConfigurer.NAME, definition);
        }
    }

    /** Whether the application has its own client of that name, which wins. */
    private static boolean isTaken(ConfigurableListableBeanFactory beans, String beanName, String client) {
        if (!beans.containsLocalBean(beanName)) {
            return false;
        }
        Class<?> type = beans.getType(beanName, false);
        if (type != null && !CurfewClient.class.isAssignableFrom(type)) {
            InvalidSettingsException.throwIfAny(List.of(new Problem(
                    "curfew.clients." + client,
                    null,
                    "the bean name '" + beanName + "' is taken by a " + type.getName()
                            + ". Rename the client or that bean.")));
        }
        return true;
    }

    private static void registerService(
            BeanDefinitionRegistry registry, ConfigurableListableBeanFactory beans, String client, String service) {
        Class<?> type;
        try {
            type = Services.load(service, requireNonNull(beans.getBeanClassLoader()));
        } catch (IllegalArgumentException e) {
            return; // listed with the other faults when the clients are created
        }
        String name = camelCase(client) + type.getSimpleName();
        if (!beans.containsLocalBean(name)) {
            RootBeanDefinition definition = definition(type, null, "service", type);
            definition.setBeanClass(ClientBeans.class);
            definition.getConstructorArgumentValues().addIndexedArgumentValue(1, new RuntimeBeanReference(client));
            definition.setFallback(true); // the application's own bean of the type wins
            registry.registerBeanDefinition(name, definition);
        }
    }

    /** The factory method of service beans. */
    static <S> S service(Class<S> type, CurfewClient client) {
        return client.service(type);
    }

    private static RootBeanDefinition definition(
            Class<?> type, @Nullable String factoryBean, String factoryMethod, Object argument) {
        RootBeanDefinition definition = new RootBeanDefinition();
        definition.setTargetType(type);
        definition.setFactoryBeanName(factoryBean);
        definition.setUniqueFactoryMethodName(factoryMethod);
        definition.getConstructorArgumentValues().addIndexedArgumentValue(0, argument);
        return definition;
    }

    private static String camelCase(String name) {
        return WORD_START
                .matcher(name)
                .replaceAll(match -> Matcher.quoteReplacement(match.group(1).toUpperCase(Locale.ROOT)));
    }
}
