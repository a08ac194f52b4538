#pragma once

#include <wellposed/algebra/communicator.h>

#include <memory>

namespace wellposed::driver
{
  /** What a program settles for itself, and a library must not: MPI, threads and signals. */
  class Process
  {
  public:
    /** Starts MPI only under a launcher such as mpirun, since that takes 0.4 s. */
    Process(int &argc, char **&argv);
    Process(const Process &) = delete;
    Process &operator=(const Process &) = delete;
    ~Process();

    const Communicator &ranks() const { return world; }

    /** Ends all ranks, after a failure that the others may not know of. */
    void abort_others(int status) const;

  private:
    struct Mpi;
    std::unique_ptr<Mpi> mpi;
    Communicator world;
  };
} // namespace wellposed::driver
