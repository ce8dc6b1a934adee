package daemon

import (
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

type metrics struct {
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	latency  *prometheus.HistogramVec
}

func newMetrics(members []*member) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	for _, m := range members {
		exportStats(registry, m)
	}
	factory := promauto.With(registry)
	return &metrics{
		registry: registry,
		requests: factory.NewCounterVec(prometheus.CounterOpts{
			Name: "moverd_http_requests_total", Help: "HTTP requests answered.",
		}, []string{"route", "code"}),
		latency: factory.NewHistogramVec(prometheus.HistogramOpts{
			Name: "moverd_http_request_duration_seconds", Help: "Time taken to answer an HTTP request.",
			Buckets: prometheus.ExponentialBuckets(0.00025, 2, 16),
		}, []string{"route"}),
	}
}

func exportStats(registry *prometheus.Registry, m *member) {
	factory := promauto.With(prometheus.WrapRegistererWith(prometheus.Labels{"member": strconv.Itoa(m.number)}, registry))
	count := func(name, help string, read func() uint64) {
		factory.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	stats := m.node.Stats
	count("moverd_node_requests_total", "Requests from peers and clients.", func() uint64 { return stats().Requests })
	count("moverd_node_commits_total", "Synced writes to the disk.", func() uint64 { return stats().Commits })
	count("moverd_node_changes_total", "Changes in those writes.", func() uint64 { return stats().Changes })
	count("moverd_node_failures_total", "Effects, merges and sends that failed in the background.", func() uint64 { return stats().Failures })
	factory.NewGaugeFunc(prometheus.GaugeOpts{Name: "moverd_node_log_entries", Help: "CRDT log entries held until every peer has them."},
		func() float64 { return float64(stats().LogEntries) })
}

// measure labels by a route's pattern and never by its path, so that keys stay out of the metrics.
func (m *metrics) measure(route string, next http.Handler) http.Handler {
	label := prometheus.Labels{"route": route}
	return promhttp.InstrumentHandlerCounter(m.requests.MustCurryWith(label),
		promhttp.InstrumentHandlerDuration(m.latency.MustCurryWith(label), next))
}

func (m *metrics) handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}
