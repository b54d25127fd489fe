package dev.curfew.autoconfigure;

import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;

/** The beans that clients look up. Spring does not see a look-up, and would destroy them while calls still need them. */
final class UsedBeans {

    private final DefaultListableBeanFactory beans;
    private final Set<String> names = ConcurrentHashMap.newKeySet();

    UsedBeans(DefaultListableBeanFactory beans) {
        this.beans = beans;
    }

    void add(String name) {
        names.add(beans.canonicalName(name));
    }

    /**
     * Has Spring destroy these beans, and what they need, after the clients. One that itself injects a client is left
     * out, so that its destroy method can call out. That is known only at the end, since injection may be lazy.
     */
    void outliveTheClients() {
        Set<String> callers = reachable(Set.of(CurfewAutoConfiguration.REGISTRY), beans::getDependentBeans);
        Set<String> needed = reachable(names, beans::getDependenciesForBean);
        needed.removeAll(callers);
        needed.forEach(name -> beans.registerDependentBean(name, CurfewAutoConfiguration.REGISTRY));
    }

    private static Set<String> reachable(Set<String> start, Function<String, String[]> next) {
        Set<String> found = new HashSet<>();
        Deque<String> pending = new ArrayDeque<>(start);
        while (!pending.isEmpty()) {
            String name = pending.pop();
            if (found.add(name)) {
                Collections.addAll(pending, next.apply(name));
            }
        }
        return found;
    }
}
