C     A host's routine in fixed form, with explicit shapes and a halo.
      SUBROUTINE OLDSTP(NX, NY, NR, H, KAPPA, Q, STATUS)
      USE LAMINA_COLUMN
      IMPLICIT NONE
      INTEGER NX, NY, NR, STATUS
      DOUBLE PRECISION H(NR), KAPPA(NX,NY,NR), Q(0:NX+1,0:NY+1,NR)
      STATUS = LAMINA_DIFFUSE(600D0, H, Q(1:NX,1:NY,:),
     &                        KV=KAPPA(:,:,2:NR))
      END
