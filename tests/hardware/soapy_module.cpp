// A simulated SoapySDR device whose receiver hears its transmitter: driver=simulated,panel=FILE.
// The fields of the panel are described in panel.py.

#include <SoapySDR/Device.hpp>
#include <SoapySDR/Registry.hpp>

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <complex>
#include <condition_variable>
#include <mutex>
#include <stdexcept>

namespace {

using namespace SoapySDR;
using Sample = std::complex<float>;
using Clock = std::chrono::steady_clock;
using Lock = std::unique_lock<std::mutex>;
using Ticks = long long;

struct Panel {
    volatile double PANEL_FIELDS;
};

constexpr int RX = SOAPY_SDR_RX, TX = SOAPY_SDR_TX;
constexpr Ticks MEMORY = 1 << 20;

double number(const Kwargs &arguments, const std::string &key, double otherwise = 0) {
    return arguments.count(key) ? std::stod(arguments.at(key)) : otherwise;
}

// Only what every driver has. Time passes as the receiver is read, and a read waits for the
// samples that it would hear, so a slow test machine causes neither overflow nor underflow.
class BareRadio : public Device {
public:
    explicit BareRadio(Panel *panel) : panel(*panel), drops(panel->drops) { panel->devices += 1; }

    ~BareRadio() override {
        panel.misuses += open[RX] || open[TX];
        panel.devices -= 1;
        munmap(&panel, sizeof panel);
    }

    size_t getNumChannels(int direction) const override {
        return direction == TX ? panel.tx_channels : panel.rx_channels;
    }

    void setSampleRate(int, size_t, double rate) override {
        reach();
        if (rate > 61.44e6) throw std::runtime_error("unsupported rate");
        panel.sample_rate = std::floor(rate / panel.rate_step) * panel.rate_step;
    }

    void setFrequency(int direction, size_t channel, double carrier, const Kwargs &) override {
        reach();
        if (direction == TX && panel.fail_tuning) throw std::runtime_error("no PLL lock");
        carrierOf(direction, channel) = carrier;
    }

    void setGain(int direction, size_t channel, double gain) override {
        reach();
        gainOf(direction, channel) = std::floor(gain);
    }

    double getGain(int direction, size_t channel) const override {
        return gainOf(direction, channel);
    }

    Stream *setupStream(int direction, const std::string &format,
                        const std::vector<size_t> &channels, const Kwargs &arguments) override {
        reach();
        width[direction] = channels.size();
        for (size_t k = 0; k < channels.size(); k++)
            panel.misuses += channels[k] != k || k >= getNumChannels(direction);
        if (direction == RX) {
            const auto has = [&](const char *key, const char *value) {
                return arguments.count(key) && arguments.at(key) == value;
            };
            panel.phase_aligned = has("alignPhase", "true");
            stampsLost = panel.needs_meta && width[RX] > 1 && !has("meta", "meta");
        }
        sizeQueue(direction == TX ? panel.tx_queue : panel.rx_queue, arguments);
        panel.misuses += format != "CF32" || open[direction] || active[RX] || active[TX] ||
                         !getNumChannels(direction);
        open[direction] = true;
        return reinterpret_cast<Stream *>(&open[direction]);
    }

    void closeStream(Stream *stream) override {
        panel.misuses += active[directionOf(stream)];
        open[directionOf(stream)] = false;
    }

    int activateStream(Stream *stream, int flags, long long time, size_t) override {
        reach();
        Lock lock(mutex);
        const bool timed = flags & SOAPY_SDR_HAS_TIME;
        if (timed && !hasHardwareTime()) return SOAPY_SDR_NOT_SUPPORTED;
        if (panel.b210 && width[RX] > 1) {
            if (open[TX] && width[TX] == 1) throw std::runtime_error("2 RX 1 TX is not possible");
            if (directionOf(stream) == RX && !timed) throw std::runtime_error("cannot time align");
            panel.misuses += panel.sample_rate > 30.72e6;
        }
        if (directionOf(stream) == TX) {
            if (panel.fail_sending) return SOAPY_SDR_STREAM_ERROR;
            silenceUntil(now);
            panel.sending = 1;
            panel.transmissions += 1;
        } else {
            rxLate = timed && panel.late;
            if (timed && !rxLate) skip = ticksOf(time) - now, panel.timed_starts += 1;
            if (panel.dry == 1) panel.dry = 0;
            due = Clock::now();
        }
        active[directionOf(stream)] = true;
        return 0;
    }

    int deactivateStream(Stream *stream, int, long long) override {
        Lock lock(mutex);
        active[directionOf(stream)] = false;
        if (directionOf(stream) == TX) {
            // The queue drains in real time, so a slow test machine only leaves less in it.
            const std::chrono::duration<double> idle = Clock::now() - lastWrite;
            panel.unsent = std::max(0.0, written - now - idle.count() * panel.sample_rate);
            panel.sending = 0;
            written = std::min(written, now);
        }
        changed.notify_all();
        return 0;
    }

    int writeStream(Stream *, const void *const *buffers, size_t wanted, int &flags,
                    long long time, long timeout) override {
        reach();
        Lock lock(mutex);
        panel.misuses += !active[TX];
        if (flags & SOAPY_SDR_END_BURST) return txLate = false, wanted;
        if (flags & SOAPY_SDR_HAS_TIME && panel.late) {
            txLate = true;
            event = SOAPY_SDR_TIME_ERROR;
        } else if (flags & SOAPY_SDR_HAS_TIME && written < ticksOf(time)) {
            silenceUntil(ticksOf(time));
            panel.timed_starts += 1;
        }
        if (txLate) return lock.unlock(), usleep(1000), wanted;
        const Ticks queue = std::min<Ticks>(panel.tx_queue, MEMORY - (1 << 17));
        if (!waitFor(lock, timeout, [&] { return written < now + queue; }))
            return SOAPY_SDR_TIMEOUT;
        underrun |= panel.counts_underruns && ticksOf(time) < now;
        lastWrite = Clock::now();
        const int count = part(wanted, writes);
        const auto *samples = static_cast<const Sample *>(buffers[0]);
        for (int i = 0; i < count; i++) air[written++ % MEMORY] = samples[i];
        if (width[TX] > 1) {
            const auto *second = static_cast<const Sample *>(buffers[1]);
            panel.second_tx_samples += count - std::count(second, second + count, Sample(0));
        }
        changed.notify_all();
        return count;
    }

    int readStream(Stream *, void *const *buffers, size_t wanted, int &flags, long long &time,
                   long timeout) override {
        reach();
        if (panel.dry) return SOAPY_SDR_TIMEOUT;
        if (panel.paced && !pace(std::max<long>(timeout, panel.least_timeout)))
            return SOAPY_SDR_TIMEOUT;
        Lock lock(mutex);
        panel.misuses += !active[RX];
        if (rxLate) return panel.late_is_error ? SOAPY_SDR_STREAM_ERROR : SOAPY_SDR_TIME_ERROR;
        if (panel.pause) {
            panel.overflow = std::max(0.0, panel.pause - panel.rx_queue);
            panel.underflow = std::max(0.0, panel.pause - panel.tx_queue);
            panel.pause = 0;
        }
        if (const Ticks lost = panel.joins_gaps ? 0 : panel.overflow + panel.swamped) {
            skip += lost;
            panel.overflow = 0;
            if (!panel.quiet_overflow) return SOAPY_SDR_OVERFLOW;
        }
        if (panel.underflow) {
            written = now;
            silenceUntil(now + panel.underflow);
            panel.underflow = 0;
            if (!panel.quiet_underflow) event = SOAPY_SDR_UNDERFLOW;
            underrun |= panel.counts_underruns != 0;
        }
        for (Ticks count; skip > 0; skip -= count) {
            if (!(count = available(lock, skip, timeout))) return SOAPY_SDR_TIMEOUT;
            advance(count);
        }
        const int count = available(lock, part(wanted, reads), timeout);
        flags = hasHardwareTime() ? SOAPY_SDR_HAS_TIME : 0;
        time = stampsLost ? 0 : timeOf(now);
        const Ticks gap = panel.joins_gaps ? panel.overflow : 0;
        const int early = gap && count > 1 && written >= now + count + gap ? count / 2 : count;
        hear(buffers, 0, early);
        advance(early);
        if (early < count) {
            advance(gap);
            hear(buffers, early, count - early);
            advance(count - early);
            panel.overflow = 0;
        }
        due += std::chrono::nanoseconds(std::llround(1e9 * count / panel.sample_rate));
        return count;
    }

protected:
    // Every call that would cross the cable starts here.
    void reach() const {
        while (panel.frozen) usleep(5000);
        if (panel.unplugged || panel.drops != drops)
            throw std::runtime_error("USB transfer failed");
    }

    long long timeOf(Ticks ticks) const {
        return hasHardwareTime() ? std::llround(1e9 * ticks / panel.sample_rate) : 0;
    }

    volatile double &gainOf(int direction, size_t channel) const {
        if (direction == TX) return channel ? panel.second_tx_gain : panel.tx_gain;
        return channel ? panel.second_rx_gain : panel.rx_gain;
    }

    volatile double &carrierOf(int direction, size_t channel) const {
        if (direction == TX) return panel.tx_carrier;
        return channel ? panel.second_rx_carrier : panel.rx_carrier;
    }

    volatile double &portOf(int direction, size_t channel) const {
        if (direction == TX) return panel.tx_port;
        return channel ? panel.second_rx_port : panel.rx_port;
    }

    Panel &panel;
    std::mutex mutex;
    Ticks now = 0;
    int event = 0;
    bool underrun = false;

private:
    // By libbladeRF's stream arguments, or LimeSuite's. Both count samples.
    void sizeQueue(volatile double &queue, const Kwargs &arguments) {
        if (const double buffers = number(arguments, "buffers")) {
            const double length = number(arguments, "buflen", 4096);
            const double transfers = number(arguments, "transfers", std::min(32.0, buffers / 2));
            panel.misuses += std::fmod(length, 1024) != 0 || transfers >= buffers;
            panel.usb_bytes = 4 * length * transfers;
            queue = buffers * length;
        }
        if (const double length = number(arguments, "bufferLength"))
            for (queue = 64 * 1360; queue + 1360 <= length;) queue = 2 * queue;
    }

    int directionOf(Stream *stream) const { return reinterpret_cast<bool *>(stream) - open; }

    Ticks ticksOf(long long time) const { return std::llround(1e-9 * time * panel.sample_rate); }

    // Transfers are short, uneven, and sometimes empty.
    static Ticks part(Ticks wanted, unsigned &calls) {
        static const Ticks sizes[] = {16384, 1, 30011, 1020, 8191, 32768, 0, 20000, 24001, 29989};
        return std::min(wanted, sizes[calls++ % 10]);
    }

    template <typename Condition> bool waitFor(Lock &lock, long timeout, Condition condition) {
        return changed.wait_for(lock, std::chrono::microseconds(timeout), condition);
    }

    bool pace(long timeout) const {
        const long early = (due - Clock::now()) / std::chrono::microseconds(1);
        if (early > 0) usleep(std::min(early, timeout));
        return early <= timeout;
    }

    Ticks available(Lock &lock, Ticks wanted, long timeout) {
        waitFor(lock, timeout, [&] { return !active[TX] || txLate || written > now; });
        if (!active[TX] || txLate) silenceUntil(now + wanted);
        return std::min(wanted, written - now);
    }

    void advance(Ticks count) {
        now += count;
        changed.notify_all();
    }

    void silenceUntil(Ticks end) {
        while (written < end) air[written++ % MEMORY] = 0;
        changed.notify_all();
    }

    void hear(void *const *buffers, int first, int count) {
        for (size_t k = 0; k < width[RX]; k++)
            hearChannel(k, static_cast<Sample *>(buffers[k]) + first, count);
    }

    void hearChannel(size_t k, Sample *out, int count) {
        const Sample quarters[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
        const float gain = std::pow(10, (panel.tx_gain - USUAL_GAIN) / 20);
        const Sample leakage = float(gain * panel.leakage) * quarters[k % 4];
        const float noise = panel.noise;
        const double turn = 2 * M_PI * panel.doppler / panel.sample_rate;
        const Ticks sent = now + MEMORY - panel.latency, echoed = sent - panel.echo_delay;
        const auto step = std::polar(1.0, turn);
        auto echo = std::polar(gain * panel.echo, turn * now + 2 * M_PI * k * panel.echo_turn);
        for (int i = 0; i < count; i++, echo *= step) {
            out[i] = leakage * air[(sent + i) % MEMORY] +
                     Sample(echo) * air[(echoed + i) % MEMORY] + noise * Sample(random(), random());
        }
    }

    // Uniform, with a variance of 1.
    float random() {
        seed = seed * 6364136223846793005u + 1442695040888963407u;
        return std::sqrt(3.0f) * 0x1p-31f * static_cast<int>(seed >> 32);
    }

    const double drops;
    std::condition_variable changed;
    std::vector<Sample> air = std::vector<Sample>(MEMORY);
    Ticks written = 0, skip = 0;
    Clock::time_point due, lastWrite;
    bool open[2] = {}, active[2] = {}, rxLate = false, txLate = false, stampsLost = false;
    size_t width[2] = {};  // The channels of each stream.
    unsigned reads = 0, writes = 0;
    unsigned long long seed = 1;
};

// Adds what a driver may leave out: read-back, ranges, a clock and transmit events.
class FullRadio : public BareRadio {
public:
    using BareRadio::BareRadio;

    bool getFullDuplex(int, size_t) const override { return !panel.half_duplex; }

    double getSampleRate(int direction, size_t) const override {
        return panel.sample_rate + (direction == TX ? panel.tx_rate_offset : 0);
    }

    double getFrequency(int direction, size_t channel) const override {
        return carrierOf(direction, channel);
    }

    RangeList getSampleRateRange(int, size_t) const override { return {Range(1e5, 61.44e6)}; }
    RangeList getFrequencyRange(int, size_t) const override { return {Range(325e6, 3.8e9)}; }
    RangeList getBandwidthRange(int, size_t) const override { return {Range(1.5e6, 28e6)}; }

    Range getGainRange(int, size_t) const override {
        return Range(LEAST_GAIN, LEAST_GAIN + panel.gain_span);
    }

    std::string getHardwareKey() const override {
        return panel.lime_usb ? "LimeSDR-USB" : panel.b210 ? "B210" : "Other";
    }

    bool hasGainMode(int direction, size_t) const override { return direction == RX; }

    void setGainMode(int, size_t channel, bool automatic) override {
        (channel ? panel.second_automatic_gain : panel.automatic_gain) = automatic;
    }

    void setAntenna(int direction, size_t channel, const std::string &name) override {
        const auto names = listAntennas(direction, 0);
        const auto found = std::find(names.begin(), names.end(), name);
        if (found == names.end()) throw std::runtime_error("no antenna called " + name);
        portOf(direction, channel) = found - names.begin();
    }

    std::string getAntenna(int direction, size_t channel) const override {
        return listAntennas(direction, 0).at(portOf(direction, channel));
    }

    std::vector<std::string> listAntennas(int direction, size_t) const override {
        const char *rx[] = {RX_PORTS}, *tx[] = {TX_PORTS};
        if (direction == TX) return {std::begin(tx), std::end(tx)};
        return {std::begin(rx), std::end(rx)};
    }

    bool hasHardwareTime(const std::string &) const override { return panel.clock; }

    long long getHardwareTime(const std::string &) const override {
        return timeOf(now + panel.backlog);
    }

    int readStreamStatus(Stream *, size_t &, int &, long long &, long) override {
        Lock lock(mutex);
        if (underrun) return SOAPY_SDR_UNDERFLOW;
        const int status = event ? event : SOAPY_SDR_TIMEOUT;
        event = 0;
        return status;
    }
};

KwargsList find(const Kwargs &arguments) {
    Kwargs found = arguments;
    found["label"] = "Simulated radio";
    found["serial"] = "42";
    return arguments.count("panel") ? KwargsList{found} : KwargsList{};
}

Device *make(const Kwargs &arguments) {
    const int file = ::open(arguments.at("panel").c_str(), O_RDWR);
    void *memory = mmap(nullptr, sizeof(Panel), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    close(file);
    auto *panel = static_cast<Panel *>(memory);
    if (memory == MAP_FAILED || panel->unplugged) throw std::runtime_error("no such device");
    panel->sending = 0;  // A stream ends with the process that fed it, but its gain stays.
    // UHD sizes a B200's queues as it opens, in frames of 2040 samples.
    if (const double frames = number(arguments, "num_recv_frames")) panel->rx_queue = 2040 * frames;
    if (const double frames = number(arguments, "num_send_frames")) panel->tx_queue = 2040 * frames;
    return panel->bare ? new BareRadio(panel) : new FullRadio(panel);
}

Registry registration("simulated", &find, &make, SOAPY_SDR_ABI_VERSION);

}  // namespace
