!> The calls of docs/recipes.md, against each model's own discrete equations.
program recipes
  use checks
  implicit none
  real(dp), parameter :: digits = 1d-12
  integer :: status, i, j, k, trial

  do trial = 0, 20
    call gotm_center(trial/20d0)
    call gotm_face(trial/20d0)
    call mitgcm()
    call mom6_velocity(vanished=mod(trial, 4))
    call mom6_tracer()
    call nemo()
    call roms()
  end do

contains

  subroutine gotm_center(cnpar)
    real(dp), intent(in) :: cnpar
    integer, parameter :: N = 30
    real(dp), parameter :: dt = 60
    real(dp), dimension(0:N) :: h, Y, nuY, Qsour, Lsour, Taur, Yobs
    real(dp) :: Yup, Ydw, a(N), c(N), bu(N), du(N)
    call draw(h, 0.3d0, 3d0)
    call draw(Y, 5d0, 35d0)
    call draw(nuY, 1d-6, 1d-1)
    call draw(Qsour, -1d-4, 1d-4)
    call draw(Lsour, -1d-2, 1d-3)
    call draw(Taur, 1d2, 1d15)
    call draw(Yobs, 5d0, 35d0)
    call draw(Yup, -1d0, 0.3d0)
    call draw(Ydw, -1d-3, 1d-3)
    a = [0d0, 2*dt*nuY(1:N - 1)/(h(1:N - 1) + h(2:N))/h(2:N)]
    c = [2*dt*nuY(1:N - 1)/(h(1:N - 1) + h(2:N))/h(1:N - 1), 0d0]
    bu = 1 + cnpar*(a + c) - dt*Lsour(1:) + dt/Taur(1:)
    du = Y(1:) + (1 - cnpar)*(a*(Y(:N - 1) - Y(1:)) + c*([Y(2:), 0d0] - Y(1:))) + dt*Qsour(1:) &
      + dt/Taur(1:)*Yobs(1:)
    du(1) = du(1) + dt*Ydw/h(1)
    if (Yup < 0) bu(N) = bu(N) - dt*Yup/Y(N)/h(N)
    if (Yup >= 0) du(N) = du(N) + dt*Yup/h(N)
    include 'gotm_center.inc'
    call require_near(status, Y(1:), solved(-cnpar*a, bu, -cnpar*c, du), digits, 'diff_center')
  end subroutine

  subroutine gotm_face(cnpar)
    real(dp), intent(in) :: cnpar
    integer, parameter :: N = 30, M = N - 1
    real(dp), parameter :: dt = 60, Yup = 3d-4, Ydw = 1d-6
    real(dp), dimension(0:N) :: h, Y, nuY, Qsour, Lsour
    real(dp), dimension(M) :: a, c, bu, du, both
    call draw(h, 0.3d0, 3d0)
    call draw(Y, 1d-8, 1d-3)
    call draw(nuY, 1d-6, 1d-1)
    call draw(Qsour, 1d-12, 1d-6)
    call draw(Lsour, -1d-1, 0d0)
    both = h(1:M) + h(2:N)
    a = dt*(nuY(1:M) + nuY(0:M - 1))/both/h(1:M)
    c = dt*(nuY(1:M) + nuY(2:N))/both/h(2:N)
    a(1) = 0
    bu = 1 + cnpar*(a + c) - dt*Lsour(1:M)
    du = Y(1:M) + (1 - cnpar)*(a*(Y(0:M - 1) - Y(1:M)) + c*(Y(2:N) - Y(1:M))) + dt*Qsour(1:M)
    du(1) = du(1) + 2*dt*Ydw/both(1)
    a(M) = 0
    bu(M) = 1
    du(M) = Yup
    include 'gotm_face.inc'
    call require_near(status, Y(1:M), solved(-cnpar*a, bu, -cnpar*c, du), digits, 'diff_face')
  end subroutine

  !> Upwind fluxes through the interfaces of a column that counts from the surface. `mixing` is
  !> dt x conductance and `lift` is dt x the upward velocity, both on the inner interfaces.
  function stepped(h, mixing, lift, content) result(q)
    real(dp), intent(in) :: h(:), mixing(:), lift(:), content(:)
    real(dp) :: q(size(h)), rising(size(mixing)), sinking(size(mixing))
    rising = mixing + max(lift, 0d0)
    sinking = mixing - min(lift, 0d0)
    q = solved([0d0, -sinking], h + [0d0, rising] + [sinking, 0d0], [-rising, 0d0], content)
  end function

  subroutine mitgcm()
    integer, parameter :: sNx = 11, sNy = 3, Nr = 15, bi = 2, bj = 1
    real(dp), parameter :: deltaT = 1200
    real(dp), dimension(-1:sNx + 2, -1:sNy + 2, Nr, 2, 1) :: hFacC, wVel
    real(dp), dimension(-1:sNx + 2, -1:sNy + 2, Nr) :: gTracer, kappaRX, old
    real(dp) :: drF(Nr), drC(Nr + 1), h(sNx, sNy, Nr)
    integer :: kLowC(-1:sNx + 2, -1:sNy + 2, 2, 1), n
    call draw(drF, 10d0, 300d0)
    call draw(wVel, -1d-2, 1d-2)
    call draw(gTracer, -2d0, 30d0)
    call draw(kappaRX, 1d-5, 1d0)
    drC = ([drF, 0d0] + [0d0, drF])/2
    hFacC = 0
    do j = 1, sNy
      do i = 1, sNx
        n = mod(7*i + 3*j + trial, Nr + 1)
        kLowC(i, j, bi, bj) = n
        hFacC(i, j, :n, bi, bj) = 1
        call draw(hFacC(i, j, max(n, 1):n, bi, bj), 0.1d0, 1d0)
      end do
    end do
    old = gTracer
    include 'mitgcm.inc'
    do j = 1, sNy
      do i = 1, sNx
        n = kLowC(i, j, bi, bj)
        if (n > 0) old(i, j, :n) = stepped(h(i, j, :n), deltaT*kappaRX(i, j, 2:n)/drC(2:n), &
          deltaT*wVel(i, j, 2:n, bi, bj), h(i, j, :n)*old(i, j, :n))
      end do
    end do
    call require_near(status, [gTracer], [old], digits, 'MITgcm')
  end subroutine

  subroutine mom6_velocity(vanished)
    integer, intent(in) :: vanished
    integer, parameter :: Isq = 2, Ieq = 12, js = 3, je = 5, nz = 20
    real(dp), parameter :: dt = 900, Rho0 = 1035
    real(dp), dimension(0:14, 7, nz) :: h_u, u, old
    real(dp) :: a_u(0:14, 7, nz + 1), mask2dCu(0:14, 7), taux(0:14, 7), drag(Isq:Ieq, js:je), a(nz + 1)
    integer :: water
    water = nz - vanished
    call draw(h_u, 2d0, 200d0)
    call draw(u, -1d0, 1d0)
    call draw(a_u, 1d-6, 1d-1)
    call draw(taux, -0.3d0, 0.3d0)
    h_u(:, :, water + 1:) = 1d-10
    mask2dCu = 1
    mask2dCu(5, :) = 0
    old = u
    include 'mom6_velocity.inc'
    do j = js, je
      do i = Isq, Ieq
        a = dt*[0d0, a_u(i, j, 2:)]
        if (i /= 5) old(i, j, :) = solved(-a(:nz), h_u(i, j, :) + a(:nz) + a(2:), -a(2:), &
          h_u(i, j, :)*old(i, j, :) + [dt*taux(i, j)/Rho0, spread(0d0, 1, nz - 1)])
      end do
    end do
    call require_near(status, [u(:, :, :water)], [old(:, :, :water)], &
      merge(digits, 1d-9, vanished == 0), 'vertvisc')
  end subroutine

  subroutine mom6_tracer()
    integer, parameter :: is = 2, ie = 12, js = 3, je = 5, nz = 20
    real(dp), parameter :: dt = 900, sink_rate = 1d-3
    real(dp), dimension(14, 7, nz) :: h_old, tr, old
    real(dp) :: ent(14, 7, nz + 1), mask2dT(14, 7), sfc_flux(14, 7)
    call draw(h_old, 2d0, 200d0)
    call draw(tr, 0d0, 1d0)
    call draw(ent, 1d-3, 1d2)
    call draw(sfc_flux, 0d0, 1d-3)
    h_old(::2, :, 7:8) = 1d-10
    mask2dT = 1
    old = tr
    include 'mom6_tracer.inc'
    do j = js, je
      do i = is, ie
        old(i, j, :) = stepped(h_old(i, j, :), ent(i, j, 2:nz), spread(-dt*sink_rate, 1, nz - 1), &
          h_old(i, j, :)*old(i, j, :) + [dt*sfc_flux(i, j), spread(0d0, 1, nz - 1)])
      end do
    end do
    call require_near(status, [tr], [old], digits, 'tracer_vertdiff')
  end subroutine

  subroutine nemo()
    integer, parameter :: i0 = 2, i1 = 10, j0 = 2, j1 = 4, jpk = 16, kjpt = 2
    integer, parameter :: Kbb = 1, Kmm = 2, Kaa = 3, Krhs = Kaa
    real(dp), parameter :: p2dt = 3600
    real(dp), dimension(11, 5, jpk, 3) :: e3t, e3w
    real(dp), dimension(11, 5, jpk) :: avt, wi
    real(dp) :: pt(11, 5, jpk, kjpt, 3), old(11, 5, jpk, kjpt, 3), ssmask(11, 5)
    integer :: mikt(11, 5), mbkt(11, 5), jn, m, n
    call draw(e3t, 20d0, 25d0)
    call draw(e3w, 20d0, 25d0)
    call draw(avt, 1d-5, 1d1)
    call draw(wi, -2d-2, 2d-2)
    call draw(pt, 1d0, 35d0)
    pt(:, :, :, :, Krhs) = 1d-6*pt(:, :, :, :, Krhs)
    ssmask = 1
    mikt = reshape([(1 + mod(k, 3), k=1, 55)], [11, 5])
    mbkt = reshape([(3 + mod(5*k, jpk - 3), k=1, 55)], [11, 5])
    old = pt
    include 'nemo.inc'
    do jn = 1, kjpt
      do j = j0, j1
        do i = i0, i1
          m = mikt(i, j)
          n = mbkt(i, j)
          call require_near(status, pt(i, j, m:n, jn, Kaa), stepped(e3t(i, j, m:n, Kaa), &
            p2dt*avt(i, j, m + 1:n)/e3w(i, j, m + 1:n, Kmm), p2dt*wi(i, j, m + 1:n), &
            e3t(i, j, m:n, Kbb)*old(i, j, m:n, jn, Kbb) &
            + p2dt*e3t(i, j, m:n, Kmm)*old(i, j, m:n, jn, Krhs)), digits, 'tra_zdf')
        end do
      end do
    end do
  end subroutine

  subroutine roms()
    integer, parameter :: Istr = 1, Iend = 9, Jstr = 1, Jend = 3, N = 25, nnew = 2, itrc = 2, ltrc = 2
    real(dp), parameter :: dt = 300, lambda = 1
    real(dp) :: Hz(0:10, 0:4, N), z_r(0:10, 0:4, N), Akt(0:10, 0:4, 0:N, 2), FC(0:N)
    real(dp) :: t(0:10, 0:4, N, 3, 2), old(0:10, 0:4, N)
    call draw(Hz, 0.5d0, 20d0)
    call draw(Akt, 1d-6, 1d-1)
    call draw(t, 1d0, 600d0)
    do k = 1, N
      z_r(:, :, k) = sum(Hz(:, :, :k), 3) - 0.45d0*Hz(:, :, k)
    end do
    old = t(:, :, :, nnew, itrc)
    include 'roms.inc'
    do j = Jstr, Jend
      do i = Istr, Iend
        FC = [0d0, -dt*lambda*Akt(i, j, 1:N - 1, ltrc)/(z_r(i, j, 2:) - z_r(i, j, :N - 1)), 0d0]
        old(i, j, :) = solved(FC(:N - 1), Hz(i, j, :) - FC(1:) - FC(:N - 1), FC(1:), old(i, j, :))
      end do
    end do
    call require_near(status, [t(:, :, :, nnew, itrc)], [old], digits, 'step3d_t')
  end subroutine

end program
