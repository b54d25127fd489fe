package dev.curfew.internal.body;

import dev.curfew.internal.http.Text;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.springframework.data.domain.Pageable;
import org.springframework.data.domain.Sort;
import org.springframework.util.ClassUtils;

/** Writes Spring Data's paging and sorting as the parameters that a controller reads them from. */
public final class Paging {

    /** Empty without Spring Data. */
    static final List<Class<?>> TYPES =
            ClassUtils.isPresent("org.springframework.data.domain.Pageable", Paging.class.getClassLoader())
                    ? Data.TYPES
                    : List.of();

    private Paging() {}

    public static boolean covers(Class<?> type) {
        for (Class<?> each : TYPES) {
            if (each.isAssignableFrom(type)) {
                return true;
            }
        }
        return false;
    }

    /** The parameters {@code page}, {@code size} and {@code sort}, each text or a list of it, as far as they are set. */
    public static Map<String, Object> entries(Object paging) {
        return Data.entries(paging);
    }

    /** The value for a name that the caller chose. */
    static Object value(Object paging) {
        return Data.value(paging);
    }

    /** Loaded only if Spring Data is there. */
    private static final class Data {

        static final List<Class<?>> TYPES = List.of(Pageable.class, Sort.class, Sort.Order.class);

        static Map<String, Object> entries(Object paging) {
            Map<String, Object> entries = new LinkedHashMap<>();
            if (paging instanceof Pageable page && page.isPaged()) {
                if (page.getOffset() != (long) page.getPageNumber() * page.getPageSize()) {
                    throw new IllegalArgumentException("The offset " + page.getOffset() + " is not where page "
                            + page.getPageNumber() + " of size " + page.getPageSize()
                            + " starts. Pass the offset as a parameter of its own.");
                }
                entries.put("page", Integer.toString(page.getPageNumber()));
                entries.put("size", Integer.toString(page.getPageSize()));
            }
            Repeated orders = orders(paging instanceof Pageable page ? page.getSort() : paging);
            if (!orders.isEmpty()) {
                entries.put("sort", orders);
            }
            return entries;
        }

        static Object value(Object paging) {
            return paging instanceof Pageable
                    ? entries(paging)
                    : paging instanceof Sort.Order order ? text(order) : orders(paging);
        }

        private static Repeated orders(Object sorting) {
            Sort sort = sorting instanceof Sort.Order order ? Sort.by(order) : (Sort) sorting;
            return new Repeated(sort.stream().map(Data::text).toList());
        }

        private static String text(Sort.Order order) {
            if (order.getProperty().contains(",")) {
                throw refusal(order, "has a comma, so a server would read it as several.");
            } else if (order.getNullHandling() != Sort.NullHandling.NATIVE) {
                throw refusal(
                        order,
                        "asks for " + order.getNullHandling()
                                + ", which a sort parameter cannot say. Use nullsNative().");
            }
            return order.getProperty()
                    + (order.isAscending() ? ",asc" : ",desc")
                    + (order.isIgnoreCase() ? ",ignorecase" : "");
        }

        private static IllegalArgumentException refusal(Sort.Order order, String reason) {
            return new IllegalArgumentException("The order by '" + Text.printable(order.getProperty()) + "' " + reason);
        }
    }
}
