package dev.curfew.autoconfigure;

import dev.curfew.internal.settings.ClientSpec;
import dev.curfew.internal.settings.Configuration;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.logging.LogFactory;
import org.springframework.beans.factory.config.ConfigurableListableBeanFactory;
import org.springframework.beans.factory.support.AbstractBeanDefinition;
import org.springframework.boot.http.client.InetAddressFilter;

/**
 * Boot applies an {@link InetAddressFilter} bean to all its clients, and Curfew only to those that name it. This warns
 * a team that would lose the filter by moving a client.
 */
final class UnusedFilterNotice {

    private UnusedFilterNotice() {}

    static void logIfItApplies(ConfigurableListableBeanFactory beans, Configuration configuration) {
        List<String> filters = Stream.of(beans.getBeanNamesForType(InetAddressFilter.class, true, false))
                .filter(name -> bootSees(beans, name))
                .toList();
        if (filters.isEmpty()) {
            return;
        }
        List<ClientSpec> clients =
                configuration.names().stream().map(configuration::client).toList();
        List<String> unfiltered = clients.stream()
                .filter(client -> !client.mentions("address-filter"))
                .map(ClientSpec::name)
                .toList();
        if (!unfiltered.isEmpty() && clients.stream().noneMatch(UnusedFilterNotice::namesABean)) {
            LogFactory.getLog(CurfewAutoConfiguration.class)
                    .warn("The InetAddressFilter beans " + filters + " do not guard the clients " + unfiltered
                            + ". Set curfew.defaults.address-filter to a bean's name, or to \"\" if they need no"
                            + " filter.");
        }
    }

    private static boolean bootSees(ConfigurableListableBeanFactory beans, String name) {
        if (beans.containsBeanDefinition(name)
                && beans.getBeanDefinition(name) instanceof AbstractBeanDefinition definition) {
            return definition.isAutowireCandidate() && definition.isDefaultCandidate();
        }
        return true;
    }

    /** A team that names one has chosen which clients it guards. */
    private static boolean namesABean(ClientSpec client) {
        return client.settings().addressFilterBean() != null;
    }
}
