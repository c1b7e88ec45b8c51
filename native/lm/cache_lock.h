// The lock for the caches that threads fill while they translate.
#pragma once

#include <pthread.h>

#include <mutex>

namespace ncode {

// `fork` takes it first, or a child could inherit it locked by a thread that the child does not have.
inline std::mutex cache_mutex;
inline const int kGuardsFork =
    pthread_atfork([] { cache_mutex.lock(); }, [] { cache_mutex.unlock(); }, [] { cache_mutex.unlock(); });

}  // namespace ncode
