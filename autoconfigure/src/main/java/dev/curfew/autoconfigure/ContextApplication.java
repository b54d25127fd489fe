package dev.curfew.autoconfigure;

import static java.util.Objects.requireNonNull;

import dev.curfew.BodyTransformer;
import dev.curfew.ForClients;
import dev.curfew.HostResolver;
import dev.curfew.Interceptor;
import dev.curfew.Transport;
import dev.curfew.internal.host.Application;
import dev.curfew.internal.host.Meters;
import dev.curfew.internal.host.Once;
import dev.curfew.internal.settings.Configuration;
import dev.curfew.internal.settings.Problem;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.aop.scope.ScopedProxyUtils;
import org.springframework.beans.factory.BeanCreationException;
import org.springframework.beans.factory.BeanCurrentlyInCreationException;
import org.springframework.beans.factory.BeanFactoryUtils;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.boot.http.converter.autoconfigure.ClientHttpMessageConvertersCustomizer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.http.converter.HttpMessageConverter;
import org.springframework.http.converter.HttpMessageConverters;
import org.springframework.http.converter.json.JacksonJsonHttpMessageConverter;
import org.springframework.util.ClassUtils;
import tools.jackson.databind.json.JsonMapper;

/** An application context, as the clients see it. */
final class ContextApplication implements Application {

    private static final Log LOG = LogFactory.getLog(ContextApplication.class);
    private static final boolean MICROMETER = ClassUtils.isPresent(
            "io.micrometer.core.instrument.MeterRegistry", ContextApplication.class.getClassLoader());

    private final ConfigurableApplicationContext context;
    private final DefaultListableBeanFactory beans;
    private final UsedBeans used;
    private final Once<List<HttpMessageConverter<?>>> converters = new Once<>(this::buildConverters);

    ContextApplication(ConfigurableApplicationContext context, UsedBeans used) {
        this.used = used;
        this.context = context;
        this.beans = (DefaultListableBeanFactory) context.getBeanFactory();
    }

    /** The names in {@link ForClients} that are no client's. */
    List<Problem> unknownClients(Set<String> clients) {
        Set<String> known = clients.stream().map(Configuration::uniform).collect(Collectors.toSet());
        List<Problem> problems = new ArrayList<>();
        for (Class<?> type : List.of(Interceptor.class, BodyTransformer.class, HostResolver.class, Transport.class)) {
            for (String bean : beans.getBeanNamesForType(type, true, false)) {
                namedClients(bean).orElse(List.of()).stream()
                        .filter(name -> !known.contains(Configuration.uniform(name)))
                        .forEach(name -> problems.add(new Problem(
                                "@ForClients(\"" + name + "\")",
                                "bean " + bean,
                                "there is no such key under curfew.clients. The clients are " + new TreeSet<>(clients)
                                        + ".")));
            }
        }
        return problems;
    }

    private Optional<List<String>> namedClients(String bean) {
        // The @Bean method's annotation comes last, and is nearer to the bean than its class's.
        return owner(bean).findAllAnnotationsOnBean(bean, ForClients.class, false).stream()
                .reduce((first, second) -> second)
                .map(narrowed -> List.of(narrowed.value()));
    }

    /** This factory or the ancestor that defines a bean. Only that one knows its {@code @Bean} method. */
    private DefaultListableBeanFactory owner(String bean) {
        DefaultListableBeanFactory factory = beans;
        while (!factory.containsLocalBean(bean)
                && factory.getParentBeanFactory() instanceof DefaultListableBeanFactory parent) {
            factory = parent;
        }
        return factory;
    }

    @Override
    public <T> Beans<T> beansFor(String client, Class<T> type) {
        List<Named<T>> found = new ArrayList<>();
        boolean complete = true;
        for (String name : BeanFactoryUtils.beanNamesForTypeIncludingAncestors(beans, type)) {
            if (ScopedProxyUtils.isScopedTarget(name)
                    || !namedClients(name)
                            .map(names -> names.stream()
                                    .map(Configuration::uniform)
                                    .anyMatch(Configuration.uniform(client)::equals))
                            .orElse(true)) {
                continue;
            }
            used.add(name);
            try {
                found.add(new Named<>(name, beans.getBean(name, type)));
            } catch (BeanCreationException e) {
                if (!e.contains(BeanCurrentlyInCreationException.class)
                        || type == Transport.class
                        || type == HostResolver.class) {
                    throw e;
                }
                LOG.warn("Until the " + type.getSimpleName() + " '" + name + "' has been created, calls on client '"
                        + client + "' go without it, because that bean's creation uses the client");
                complete = false;
            }
        }
        found.sort(Comparator.comparingInt(each -> owner(each.name()).getOrder(each.name(), each.bean())));
        return new Beans<>(found, complete);
    }

    @Override
    public @Nullable String property(String name) {
        return context.getEnvironment().getProperty(name);
    }

    @Override
    public String resolvePlaceholders(String text) {
        return context.getEnvironment().resolveRequiredPlaceholders(text);
    }

    @Override
    public ClassLoader classLoader() {
        return requireNonNull(context.getClassLoader());
    }

    @Override
    public boolean has(String name, Class<?> type) {
        used.add(name); // a client may not fetch it before a destroy method calls out
        return beans.containsBean(name) && beans.isTypeMatch(name, type);
    }

    @Override
    public boolean has(Class<?> type) {
        return BeanFactoryUtils.beanNamesForTypeIncludingAncestors(beans, type, true, false).length > 0;
    }

    @Override
    public <T> T bean(String name, Class<T> type) {
        return beans.getBean(name, type);
    }

    @Override
    public <T> Optional<T> find(Class<T> type) {
        List.of(beans.getBeanNamesForType(type)).forEach(used::add);
        return Optional.ofNullable(beans.getBeanProvider(type).getIfUnique());
    }

    @Override
    public List<HttpMessageConverter<?>> converters() {
        return converters.get();
    }

    private List<HttpMessageConverter<?>> buildConverters() {
        HttpMessageConverters.ClientBuilder builder =
                HttpMessageConverters.forClient().registerDefaults();
        // Boot publishes no customizers in a reactive application, where the mapper is still the one to use.
        find(JsonMapper.class)
                .ifPresent(mapper -> builder.withJsonConverter(new JacksonJsonHttpMessageConverter(mapper)));
        beans.getBeanProvider(ClientHttpMessageConvertersCustomizer.class)
                .orderedStream()
                .forEach(customizer -> customizer.customize(builder));
        List<HttpMessageConverter<?>> all = new ArrayList<>();
        builder.build().forEach(all::add);
        return all;
    }

    @Override
    public Meters meters(String client) {
        return MICROMETER ? MicrometerMeters.of(this, client) : Meters.NONE;
    }

    @Override
    public void publish(Object event) {
        if (!context.isClosed()) {
            context.publishEvent(event);
        }
    }
}
