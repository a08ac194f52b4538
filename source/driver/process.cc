#include "process.h"

#include <deal.II/base/mpi.h>
#include <deal.II/base/multithread_info.h>

#include <dlfcn.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdlib>

namespace wellposed::driver
{
  namespace
  {
    bool is_launched_by_mpi()
    {
      const std::array names = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMI_RANK", "PMIX_RANK"};
      return std::any_of(names.begin(), names.end(),
                         [](const char *name) { return std::getenv(name) != nullptr; });
    }

    /**
     * The library spreads its work over TBB's threads, and those of OpenBLAS would only compete
     * with them. The BLAS is chosen when the program is loaded, so it may be another one.
     */
    void confine_openblas()
    {
      if (std::getenv("OPENBLAS_NUM_THREADS") == nullptr)
        if (void *const function = dlsym(RTLD_DEFAULT, "openblas_set_num_threads"))
          reinterpret_cast<void (*)(int)>(function)(1);
    }
  } // namespace

  /** It also shares the cores of a machine among its ranks. */
  struct Process::Mpi : dealii::Utilities::MPI::MPI_InitFinalize
  {
    using MPI_InitFinalize::MPI_InitFinalize;
  };

  Process::Process(int &argc, char **&argv)
  {
    // A limit on the size of files should fail a write, which is handled, and not kill the program.
    std::signal(SIGXFSZ, SIG_IGN);
    // Debug deal.II would abort on a broken mesh file.
    dealii::deal_II_exceptions::disable_abort_on_exception();
    confine_openblas();
    if (is_launched_by_mpi())
    {
      mpi = std::make_unique<Mpi>(argc, argv);
      if (dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD) > 1)
        world = Communicator(MPI_COMM_WORLD);
    }
    else
      dealii::MultithreadInfo::set_thread_limit(); // Heeds DEAL_II_NUM_THREADS.
  }

  Process::~Process() = default;

  void Process::abort_others(const int status) const
  {
    if (world.size() > 1)
      MPI_Abort(world.get(), status);
  }
} // namespace wellposed::driver
